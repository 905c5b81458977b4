"""What joining and flying a lap share: Algorithm 1 in flight, with a window at each handover."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf

from ...model.plan import INSTANT
from ...model.world import Totals
from ..active_plan import ActivePlan
from ..learning.belief import Belief
from ..learning.state_estimator import SETTLING
from ..situation import AT_LAP_START, IN_MID_LAP, Situation
from ..tasks.answers import Failed, Solved
from ..tasks.laps import ReplaceLap, ReplanWindow, Request
from .events import ClosedLap, Event, HasLap, NeedsLap, NoPlan, TurnHome
from .phase import RETRY, Phase

WINDOWS = ReplanWindow, ReplaceLap
COOLDOWN = 5.0  # s after a handover in which no replan comes out of turn


class FollowsLap(Phase, ABC):
    active_plan: ActivePlan
    may_move = False  # but at a lap's end

    def __init__(self, situation: Situation, active_plan: ActivePlan) -> None:
        super().__init__(situation)
        self.active_plan = active_plan
        self.last_handover = self.next_handover = self.cooldown_until = -inf  # s

    @abstractmethod
    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        """The step, once it is known whether a replan may come out of turn."""

    def step(self, review: bool) -> Request | Event | None:
        situation, now = self.situation, self.situation.now
        if now >= self.next_handover:  # the clock has leapt ahead
            self.next_handover = self.active_plan.handover_after(now)
            situation.publish(self.active_plan.published(now), self.active_plan.ending)
            return None
        may_interrupt = review and now >= max(self.last_handover + COOLDOWN, self.cooldown_until)
        if (
            review
            and situation.airfield
            and situation.joules_published() > situation.spare_joules()
        ):
            text = "the battery allows no more; going home"
            situation.diagnostics.note("battery", text, now, 6 * RETRY)
            return TurnHome()
        off_path = may_interrupt and not situation.open_loop and situation.is_off_path()
        return self.follow(may_interrupt=may_interrupt, off_path=off_path)

    def solved(self, request: Request, answer: Solved) -> None:
        belief = request.belief
        plan = belief.with_probes(answer.plan).starting_at(request.due)
        self.active_plan = replace(self.active_plan, plan=plan)
        if isinstance(request.task, ReplaceLap):
            closed_lap = belief.with_probes(answer.closed_lap)
            self.active_plan = replace(
                self.active_plan,
                belief=belief,
                closed_lap=closed_lap,
                way_home=answer.way_home,
                ending=answer.ending,
            )
        self.hand_over(request.due)

    def failed(self, request: Request, answer: Failed) -> Event | None:
        situation, belief, now = self.situation, request.belief, self.situation.now
        if answer.no_lap:
            return NoPlan(answer.reason, belief)
        self.cooldown_until = now + RETRY
        text = f"{answer.reason}; the last plan stays"
        situation.diagnostics.note("solver", text, now, self.active_plan.grid.execute)
        blown = belief.differs_in_air(self.active_plan.belief, 2 * IN_MID_LAP[0])
        if situation.is_off_path() or (blown and answer.closed_lap):
            text = "the aircraft cannot close its lap in time; joining a new one"
            situation.diagnostics.note("lap", text, now, 3 * RETRY)
            if answer.closed_lap:
                return HasLap(ClosedLap(belief, belief.with_probes(answer.closed_lap)))
            return self.abandoned()
        if request.due == self.next_handover:
            self.hand_over(request.due)
        return None

    def replan_now(self) -> None:
        self.cooldown_until = -inf

    def abandoned(self) -> Event:
        return HasLap(ClosedLap(self.active_plan.belief, self.active_plan.closed_lap))

    def hand_over(self, time: float) -> None:
        """Publish the commitment, to take over at this time."""
        self.last_handover, self.next_handover = time, self.active_plan.handover_after(time)
        self.situation.publish(self.active_plan.published(time), self.active_plan.ending)

    def window_if_due(self, *, wanted: bool, off_path: bool) -> Request | Event | None:
        """For the next handover; sooner if one is wanted, or the aircraft is off its path."""
        situation, active_plan = self.situation, self.active_plan
        now, handover = situation.now, self.next_handover
        if not (wanted or off_path) and handover - now > max(map(situation.timing.lead, WINDOWS)):
            return None
        tolerance = AT_LAP_START if active_plan.knot_after(handover)[1] == 0 else IN_MID_LAP
        if off_path:  # the state cannot then be foreseen far enough ahead for a slow search
            afresh = situation.timing.lead(ReplaceLap) < SETTLING
        else:
            afresh = wanted or situation.has_moved(active_plan.belief, tolerance)
        kind = ReplaceLap if afresh else ReplanWindow
        lead = min(situation.timing.lead(kind), 0.75 * active_plan.grid.execute)
        if handover - now > lead:
            if not (wanted or off_path) or handover - now < 2 * lead:
                return None
            handover = active_plan.knot_after(now + lead)[0]
        if self._is_last_lap(handover):
            return TurnHome(active_plan, handover)
        if situation.member and situation.member.offer and not active_plan.knot_after(handover)[1]:
            situation.accept_offer()
            return NeedsLap(None, None)
        return self._window(kind, handover)

    def _is_last_lap(self, handover: float) -> bool:
        """Whether a lap would begin at the handover that is not wanted, or has no energy left."""
        situation, active_plan = self.situation, self.active_plan
        if (
            not situation.airfield
            or active_plan.knot_after(handover)[1]
            or active_plan.lap_index(handover) < 1
        ):
            return False
        another = situation.joules_published() + situation.belief.world.energy(
            active_plan.closed_lap
        )
        return situation.laps.begun >= (
            situation.laps_wanted or inf
        ) or another > situation.spare_joules(dip=False)

    def _window(self, kind: type[ReplanWindow], handover: float) -> Request | None:
        """(P-k), from the handover to the lap's end."""
        situation, active_plan = self.situation, self.active_plan
        knots = active_plan.grid.knots(active_plan.knot_after(handover)[1])
        if situation.open_loop or active_plan.lap_index(handover) < 0 or len(knots) < 5:
            self.hand_over(handover)
            return None
        situation.replan_wanted = False
        belief = situation.settled(
            active_plan.belief, AT_LAP_START if kind is ReplaceLap else (inf, 0)
        )
        rest = active_plan.ahead(handover, active_plan.lap_start(handover) + active_plan.period)
        flown = self._flown_by(handover, belief) if knots[0] > 0 else belief.world.nothing()
        task = kind(
            situation.world(belief),
            knots,
            replace(flown, bits=flown.bits[belief.live]),
            situation.starts_at(handover, belief, rest.start),
            rest.starting_at(knots[0]),
            active_plan.closed_lap,
            situation.airfield,
            situation.assigned,
        )
        return situation.request(task, belief, handover)

    def _flown_by(self, handover: float, belief: Belief) -> Totals:
        """C_l and E of (14) and (15a): as measured so far, and as planned up to the handover."""
        situation, active_plan = self.situation, self.active_plan
        lap_start = active_plan.lap_start(handover)
        flown = situation.laps.so_far(situation.learner.running_totals.totals, lap_start)
        flown = replace(flown, energy=flown.energy / situation.learner.energy.ratio)
        begin = max(situation.now, lap_start, active_plan.plan.start_time)
        if handover > begin + INSTANT:
            flown += belief.world.totals(active_plan.ahead(begin, handover))
        return flown
