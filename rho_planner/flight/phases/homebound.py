"""What fetching and returning share: one plan that ends at home, solved again as things change."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf

from ...model.airfield import AT_HOME
from ...model.plan import Plan
from ...model.values import Array, flat, norm
from ..answers import Failed, Solved
from ..jobs import Request
from ..learning.belief import Belief
from ..messages import Bulletin
from ..situation import IN_MID_LAP, Situation
from ..sortie_jobs import Finish, Refinish
from .events import AtHome, Event
from .phase import RETRY, Phase

BREATHER = 5.0  # s after a handover in which no other plan is made
LAST_SECONDS = 8.0  # of a plan, in which it stays as it is: its follower may be about to land


class Homebound(Phase, ABC):
    def __init__(self, situation: Situation, due: float) -> None:
        super().__init__(situation)
        self.belief = situation.belief  # in which the plan in force was made
        self.guess: Plan | None = None  # until there is a plan of this phase's own
        self.due, self._calm_until, self._has_planned = due, -inf, False  # s
        self._had_no_plan = False

    @abstractmethod
    def owed(self, handover: float, belief: Belief) -> Array:
        """(L,) bits that a plan from then on is to fetch."""

    @abstractmethod
    def has_changed(self) -> bool:
        """Whether the plan in force was made for another world."""

    def ending(self) -> Event | None:
        situation, bulletin = self.situation, self.situation.last_bulletin
        if (
            not bulletin
            or situation.now < bulletin.plan.end_time
            or not (self._has_planned or self.due == inf)
        ):
            return None
        fix, end = situation.state_estimator.fix, bulletin.plan.end.position
        if (
            fix
            and situation.state_estimator.is_current(situation.now)
            and norm(flat(fix.position - end)) >= AT_HOME
        ):
            self.due = -inf
            return None
        return AtHome()

    def hurry(self) -> None:
        self.due = self._calm_until = -inf

    def step(self, review: bool) -> Request | None:
        situation, now = self.situation, self.situation.now
        if not (review and situation.airfield) or now < self._calm_until:
            return None
        afresh = self.has_changed() or situation.is_off_path()
        if not (afresh or now >= self.due):
            return None
        kind = Refinish if afresh or not self._has_planned else Finish
        handover, belief = (
            now + situation.timing.lead(kind),
            situation.settled(self.belief, IN_MID_LAP),
        )
        plan = situation.last_bulletin.task if situation.last_bulletin else None
        berth = situation.berth  # once at its gate, an aircraft of a fleet keeps to its turn
        if plan and (berth or now < plan.end_time) and plan.end_time < handover + LAST_SECONDS:
            self._has_planned = True
            return None
        rest = (
            plan.between(handover, plan.end_time)
            if plan and plan.start_time <= handover < plan.end_time - 1
            else None
        )
        if not (starts := situation.starts_at(handover, belief, rest.start if rest else None)):
            return None
        joules = situation.spare_joules() - (
            situation.joules_published() - belief.world.energy(rest) if rest else 0
        )
        guess, owed = self.guess or rest, self.owed(handover, belief)[belief.live]
        job = kind(
            replace(belief.for_planning, airspace=berth.held) if berth else belief.for_planning,
            situation.airfield,
            owed,
            joules,
            starts,
            guess and guess.starting_at(0),
            berth,
        )
        return situation.request(job, belief, handover)

    def solved(self, request: Request, answer: Solved) -> Event | None:
        situation, belief, horizon = self.situation, request.belief, self.situation.scenario.horizon
        plan = belief.with_probes(answer.plan).starting_at(request.due)
        waypoints = plan.times[plan.times < request.due + horizon.execute]
        fine_end = min(request.due + horizon.window, plan.end_time)
        situation.publish(
            Bulletin(plan, belief.nominal.names, waypoints, fine_end, plan.end_time), answer.ending
        )
        self.belief, self.guess, self._has_planned = belief, None, True
        self.due, self._calm_until = inf, request.due + BREATHER
        if self._had_no_plan:
            situation.problems.set("no_plan", None)
        return None

    def failed(self, request: Request, answer: Failed) -> Event | None:
        situation = self.situation
        situation.problems.note(
            "solver", f"{answer.reason}; the last plan stays", situation.now, 2 * RETRY
        )
        self._had_no_plan = not situation.last_bulletin
        if self._had_no_plan:
            situation.problems.set("no_plan", answer.reason)
        self._calm_until = situation.now + BREATHER
        return None
