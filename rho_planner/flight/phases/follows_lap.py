"""What joining and flying a lap share: Algorithm 1 in flight, with a window at each handover."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf

from ...model.plan import INSTANT
from ...model.world import Totals, World
from ...planning.verify import airspace_faults
from ..active_plan import ActivePlan
from ..learning.belief import Belief
from ..learning.estimates import AT_LAP_START, IN_MID_LAP, Tolerance
from ..learning.state_estimator import SETTLING
from ..progress import Reason
from ..tasks.answers import Failed, LapOutOfReach, NoLap, Solved
from ..tasks.laps import ReplaceLap, ReplanWindow
from ..tasks.request import Request
from .events import ClosedLap, Event, HasLap, NeedsLap, NoPlan, TurnHome
from .phase import RETRY, JobPhase

WINDOWS = ReplanWindow, ReplaceLap
COOLDOWN = 5.0  # s after a handover in which no replan comes out of turn
SAME_AIR = Tolerance(inf, 0)


class FollowsLap(JobPhase, ABC):
    """A phase with an active plan of laps, whose windows it solves."""

    may_move = False  # but at a lap's end
    active_plan: ActivePlan
    last_handover: float  # s
    next_handover: float
    cooldown_until: float

    @abstractmethod
    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        """Take the step, once it is known whether a replan may come out of turn."""

    def active_plan_at(self, time: float) -> ActivePlan | None:
        """Return the active plan, which has no end unless the route is open."""
        return None if self.active_plan.is_over(time) else self.active_plan

    def step(self, review: bool) -> Request | Event | None:
        """Watch the clock, the battery and the path, and then follow the plan."""
        now = self.estimates.now
        if now >= self.next_handover:  # the clock has leapt ahead
            self.next_handover = self.active_plan.handover_after(now)
            self.outbox.publish(self.active_plan.published(now), self.active_plan.ending)
            return None
        if review and self.budget.is_exceeded():
            text = "the battery allows no more; going home"
            self.diagnostics.note("battery", text, now, 6 * RETRY)
            return TurnHome(Reason.BATTERY)
        may_interrupt = review and now >= max(self.last_handover + COOLDOWN, self.cooldown_until)
        off_path = may_interrupt and not self.orders.open_loop and self.estimates.is_off_path()
        return self.follow(may_interrupt=may_interrupt, off_path=off_path)

    def solved(self, request: Request, answer: Solved) -> None:
        """Put the window, and any new closed lap, into the active plan, and publish that."""
        belief = request.belief
        plan = belief.with_probes(answer.plan).starting_at(request.due)
        self.active_plan = replace(self.active_plan, plan=plan)
        if isinstance(request.task, ReplaceLap):
            closed_lap, first_lap = (
                belief.with_probes(answer.closed_lap),
                self.active_plan.first_lap,
            )
            after = answer.way_home, answer.ending
            self.active_plan = ActivePlan(belief, closed_lap, plan, first_lap, *after)
        self.hand_over(request.due)

    def failed(self, request: Request, failure: Failed) -> Event | None:
        """Keep the last plan, unless the aircraft cannot fly it or no lap can close."""
        belief, now = request.belief, self.estimates.now
        if isinstance(failure, NoLap):
            return NoPlan(failure, belief)
        self.cooldown_until, text = now + RETRY, f"{failure}; the last plan stays"
        self.diagnostics.note("solver", text, now, self.active_plan.grid.execute)
        better = failure.closed_lap if isinstance(failure, LapOutOfReach) else None
        has_other_air = belief.differs_in_air(self.active_plan.belief, 2 * IN_MID_LAP.wind)
        is_lost = self.estimates.is_off_path() and not self.orders.site.ends  # or it begins again
        if is_lost or (has_other_air and better):
            text = "the aircraft cannot close its lap in time; joining a new one"
            self.diagnostics.note("lap", text, now, 3 * RETRY)
            return (
                HasLap(ClosedLap(belief, belief.with_probes(better)))
                if better
                else self.abandoned()
            )
        if request.due == self.next_handover:
            self.hand_over(request.due)
        return None

    def replan_now(self) -> None:
        """End the wait that follows a failure."""
        self.cooldown_until = -inf

    def can_go_on_in(self, site: World) -> bool:
        """Return whether the closed lap keeps to it. The rest has been published."""
        return not airspace_faults(site, self.active_plan.closed_lap)

    def abandoned(self) -> Event:
        """Return the event that leads to a new leg onto the same closed lap."""
        return HasLap(ClosedLap(self.active_plan.belief, self.active_plan.closed_lap))

    def hand_over(self, time: float) -> None:
        """Publish the active plan, to take over at this time."""
        self.last_handover, self.next_handover = time, self.active_plan.handover_after(time)
        self.outbox.publish(self.active_plan.published(time), self.active_plan.ending)

    def window_if_due(self, *, wanted: bool, off_path: bool) -> Request | Event | None:
        """Ask for the next handover's window; sooner if one is wanted, or it is off its path."""
        active, now, handover = self.active_plan, self.estimates.now, self.next_handover
        if not (wanted or off_path) and handover - now > max(map(self.timing.lead, WINDOWS)):
            return None
        tolerance = AT_LAP_START if active.begins_lap(handover) else IN_MID_LAP
        if off_path:  # the state cannot then be foreseen far enough ahead for a slow search
            afresh = self.timing.lead(ReplaceLap) < SETTLING
        else:
            afresh = wanted or self.estimates.have_moved(active.belief, tolerance)
        kind = ReplaceLap if afresh else ReplanWindow
        lead = min(self.timing.lead(kind), 0.75 * active.grid.execute)
        if handover - now > lead:
            if not (wanted or off_path) or handover - now < 2 * lead:
                return None
            handover = active.knot_after(now + lead)[0]
        if active.begins_lap(handover):
            may_end = self.orders.airfield and active.lap_index(handover) >= 1
            if may_end and (reason := self._reason_to_end()):
                return TurnHome(reason, active, handover)
            if active.is_over(handover):
                return None
            if self.orders.member and self.orders.member.offer:
                self.orders.accept_offer(self.estimates)
                return NeedsLap(None, None)
        return self._window(kind, handover)

    def _reason_to_end(self) -> Reason | None:
        """Another lap may not be wanted, or have no energy left."""
        if self.orders.site.ends or self.progress.laps.begun >= (self.progress.laps_wanted or inf):
            return Reason.LAPS
        lap = self.estimates.belief.world.energy(self.active_plan.closed_lap)
        is_too_much = self.budget.published() + lap > self.budget.spare(into_reserve=False)
        return Reason.BATTERY if is_too_much else None

    def _window(self, kind: type[ReplanWindow], handover: float) -> Request | None:
        """(P-k), from the handover to the lap's end."""
        orders, estimates, active = self.orders, self.estimates, self.active_plan
        knots = active.grid.knots(active.knot_after(handover)[1])
        if orders.open_loop or active.lap_index(handover) < 0 or len(knots) < 5:
            self.hand_over(handover)
            return None
        orders.replan_wanted = False
        belief = estimates.settled(active.belief, AT_LAP_START if kind is ReplaceLap else SAME_AIR)
        rest = active.ahead(handover, active.lap_start(handover) + active.period)
        flown = self._flown_by(handover, belief) if knots[0] > 0 else belief.world.nothing()
        task = kind(
            orders.world(belief),
            knots,
            orders.objective,
            replace(flown, bits=flown.bits[belief.live]),
            estimates.starts_at(handover, belief, rest.start),
            rest.starting_at(knots[0]),
            active.closed_lap,
            orders.airfield,
            orders.assigned,
        )
        return self.timing.request(task, belief, handover, estimates.now)

    def _flown_by(self, handover: float, belief: Belief) -> Totals:
        """C_l and E of (14) and (15a): as measured so far, and as planned up to the handover."""
        active, lap_start = self.active_plan, self.active_plan.lap_start(handover)
        flown = self.progress.laps.so_far(self.progress.totals, lap_start)
        flown = replace(flown, energy=flown.energy / self.estimates.learner.energy.ratio)
        begin = max(self.estimates.now, lap_start, active.plan.start_time)
        if handover > begin + INSTANT:
            flown += belief.world.totals(active.ahead(begin, handover))
        return flown
