"""The phase between finding a lap and having a leg onto it."""

from dataclasses import dataclass

from ..active_plan import ActivePlan
from ..learning.estimates import IN_MID_LAP, Estimates
from ..orders import Orders
from ..tasks.answers import Failed, Solved
from ..tasks.laps import JoinLap
from ..tasks.request import Request
from ..tasks.timing import SolveTiming
from .events import Event, HasLap, HasLeg, NeedsLap, NoPlan
from .phase import Phase


@dataclass(eq=False)
class Waiting(Phase):
    """Waits for a fix of the aircraft, and then finds a joining leg from there."""

    name, is_searching = "Waiting", True
    orders: Orders
    estimates: Estimates
    timing: SolveTiming
    event: HasLap

    def ending(self) -> Event | None:
        """Look for another lap if the estimates have left this one behind."""
        closed_lap = self.event.closed_lap
        is_stale = self.estimates.have_moved(closed_lap.belief, IN_MID_LAP)
        return NeedsLap(closed_lap, self.event.hold) if is_stale else None

    def step(self, review: bool) -> Request | None:
        """Ask for the leg, once there is a fix."""
        orders, now, (belief, lap) = self.orders, self.estimates.now, self.event.closed_lap
        handover = now + self.timing.lead(JoinLap)
        if not (start := self.estimates.state_at(handover, belief)):
            return None
        task = JoinLap(orders.world(belief), lap, start, orders.airfield, orders.assigned)
        return self.timing.request(task, belief, handover, now)

    def solved(self, request: Request, answer: Solved) -> Event:
        """Make the leg and the lap the active plan."""
        belief, after = request.belief, (answer.way_home, answer.ending)
        leg = belief.evenly(answer.plan).starting_at(request.due)
        return HasLeg(ActivePlan(belief, answer.closed_lap, leg, leg.end_time, *after), request.due)

    def failed(self, request: Request, failure: Failed) -> Event:
        """Keep the lap for another try."""
        return NoPlan(failure, request.belief, self.event.closed_lap, self.event.hold)
