"""What fetching and returning share: one plan that ends at home, solved again as things change."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf

from ...model.airfield import AT_HOME
from ...model.plan import Plan
from ...model.values import Array, flat, norm
from ..learning.belief import Belief
from ..messages import PublishedPlan
from ..situation import IN_MID_LAP, Situation
from ..tasks.answers import Failed, Solved
from ..tasks.laps import Request
from ..tasks.sorties import ReplaceSortie, ReplanSortie
from .events import AtHome, Event
from .phase import RETRY, Phase

COOLDOWN = 5.0  # s after a handover in which no other plan is made
LAST_SECONDS = 8.0  # of a plan, in which it stays as it is: its follower may be about to land


class EndsAtHome(Phase, ABC):
    def __init__(self, situation: Situation, due: float) -> None:
        super().__init__(situation)
        self.belief = situation.belief  # in which the plan in force was made
        self.guess: Plan | None = None  # until there is a plan of this phase's own
        self.due, self._cooldown_until, self._has_planned = due, -inf, False  # s
        self._had_no_plan = False

    @abstractmethod
    def demand(self, handover: float, belief: Belief) -> Array:
        """(L,) bits that a plan from then on is to fetch."""

    @abstractmethod
    def has_changed(self) -> bool:
        """Whether the plan in force was made for another world."""

    def ending(self) -> Event | None:
        situation, published = self.situation, self.situation.last_published
        if (
            not published
            or situation.now < published.plan.end_time
            or not (self._has_planned or self.due == inf)
        ):
            return None
        fix, end = situation.state_estimator.fix, published.plan.end.position
        if (
            fix
            and situation.state_estimator.is_current(situation.now)
            and norm(flat(fix.position - end)) >= AT_HOME
        ):
            self.due = -inf
            return None
        return AtHome()

    def replan_now(self) -> None:
        self.due = self._cooldown_until = -inf

    def step(self, review: bool) -> Request | None:
        situation, now = self.situation, self.situation.now
        if not (review and situation.airfield) or now < self._cooldown_until:
            return None
        afresh = self.has_changed() or situation.is_off_path()
        if not (afresh or now >= self.due):
            return None
        kind = ReplaceSortie if afresh or not self._has_planned else ReplanSortie
        handover, belief = (
            now + situation.timing.lead(kind),
            situation.settled(self.belief, IN_MID_LAP),
        )
        plan = situation.last_published.task if situation.last_published else None
        assigned = situation.assigned  # once at its gate, an aircraft of a fleet keeps to its turn
        if plan and (assigned or now < plan.end_time) and plan.end_time < handover + LAST_SECONDS:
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
        guess, demand = self.guess or rest, self.demand(handover, belief)[belief.live]
        task = kind(
            replace(belief.for_planning, airspace=assigned.held)
            if assigned
            else belief.for_planning,
            situation.airfield,
            demand,
            joules,
            starts,
            guess and guess.starting_at(0),
            assigned,
        )
        return situation.request(task, belief, handover)

    def solved(self, request: Request, answer: Solved) -> Event | None:
        situation, belief, horizon = self.situation, request.belief, self.situation.scenario.horizon
        plan = belief.with_probes(answer.plan).starting_at(request.due)
        waypoints = plan.times[plan.times < request.due + horizon.execute]
        fine_end = min(request.due + horizon.window, plan.end_time)
        situation.publish(
            PublishedPlan(plan, belief.nominal.names, waypoints, fine_end, plan.end_time),
            answer.ending,
        )
        self.belief, self.guess, self._has_planned = belief, None, True
        self.due, self._cooldown_until = inf, request.due + COOLDOWN
        if self._had_no_plan:
            situation.diagnostics.set("no_plan", None)
        return None

    def failed(self, request: Request, answer: Failed) -> Event | None:
        situation = self.situation
        situation.diagnostics.note(
            "solver", f"{answer.reason}; the last plan stays", situation.now, 2 * RETRY
        )
        self._had_no_plan = not situation.last_published
        if self._had_no_plan:
            situation.diagnostics.set("no_plan", answer.reason)
        self._cooldown_until = situation.now + COOLDOWN
        return None
