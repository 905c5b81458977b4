"""The phase that answers a new zone across the route at once, before the job is planned again."""

from dataclasses import dataclass
from math import inf

from ...model.plan import Plan
from ...planning.verify import faults
from ..learning.belief import Belief
from ..learning.estimates import IN_MID_LAP
from ..outbox import Conflict
from ..tasks.answers import Failed, Solved, SolverFault
from ..tasks.holds import FindHold
from ..tasks.request import Request
from .events import Event, Started
from .waits_nearby import WaitsNearby

FLOWN_ON = 5.0  # s of the old plan, in which the job is mostly planned again
TURNING = 1.5  # times max_speed / max_acceleration: the s for which it must stay clear after that
TRIES = 3


@dataclass(eq=False)
class Evading(WaitsNearby):
    """Publishes a plan that keeps out of the zone, or leaves it, and lets any hard turn end."""

    name, may_move, may_stop = "Evading", False, False
    conflict: Conflict

    def __post_init__(self) -> None:
        self._flown_on: Plan | None = None
        self._ends_at, self._failures = inf, 0

    def ending(self) -> Event | None:
        """End once the aircraft is clear to go on, or has flown its last plan to home."""
        if self.estimates.now < self._ends_at and not self.outbox.has_arrived():
            return None
        self.outbox.conflict = None
        return Started()

    def step(self, review: bool) -> Request | None:
        """Ask for a hold, from the latest state of the old plan that is still safe."""
        if self._ends_at < inf:
            return None
        estimates = self.estimates
        handover = estimates.now + self.timing.lead(FindHold)
        belief = estimates.settled(None, IN_MID_LAP)
        self._flown_on = flown_on = self._still_safe(handover, belief)
        start = flown_on.end if flown_on else estimates.state_at(handover, belief)
        return start and self.request_hold(start, handover, belief, self.conflict.former)

    def solved(self, request: Request, answer: Solved) -> None:
        """Publish it."""
        leg, flown_on = self.leg_of(answer), self._flown_on
        whole = flown_on.then(leg) if flown_on else leg.starting_at(request.due)
        self.publish_hold(whole, answer, self.waits_after(whole, answer))
        self._ends_at = -inf
        if answer.escape:
            self._ends_at = whole.end_time - answer.plan.duration
            airspace, now = request.belief.world.airspace, self.estimates.now
            if airspace and not airspace.contains(answer.escape.positions).all():
                text = "too near a new zone to keep out of it; leaving it by the shortest way"
                self.diagnostics.note("zone", text, now, self._ends_at - now + FLOWN_ON)

    def failed(self, request: Request, failure: Failed) -> None:
        """Try again. If there is no room to wait anywhere, the job's own plan must do."""
        self.diagnostics.note("zone", f"the plan crosses a new zone: {failure}", self.estimates.now)
        self._failures += not isinstance(failure, SolverFault)
        if self._failures == TRIES:
            self._ends_at = -inf

    def _still_safe(self, handover: float, belief: Belief) -> Plan | None:
        """The next seconds of the old plan, if there is time to turn away after them."""
        last, aircraft = self.outbox.last, belief.aircraft
        end = handover + FLOWN_ON + TURNING * aircraft.max_speed / aircraft.max_acceleration
        if self._failures or self.estimates.is_off_path():
            return None
        if not (last and last.start_time <= handover and end < last.without_ending.end_time):
            return None
        ahead = last.plan.between(handover, end)
        is_safe = not faults(belief.world, ahead, (ahead.start, ahead.end))
        return ahead.between(handover, handover + FLOWN_ON) if is_safe else None
