"""The phase in which there is no plan, and it rests before it tries again."""

from dataclasses import dataclass, replace
from math import inf

from ...model.job import CollectData
from ...model.plan import Plan
from ...planning.grid import Grid
from ...planning.legs.holding import SECONDS, ending_with_room, hold
from ...planning.verify import faults
from ..learning.belief import Belief
from ..learning.estimates import Estimates
from ..messages import PublishedPlan
from ..orders import Orders
from ..outbox import Outbox
from ..tasks.answers import SolverFault
from ..tasks.timing import SolveTiming
from .events import (
    Event,
    HasLap,
    Hold,
    InPlace,
    NeedsLap,
    NoPlan,
)
from .phase import QUICK_RETRY, RETRY, Phase


@dataclass(eq=False)
class Holding(Phase):
    """Waits for the next try. With no home, it gives the aircraft something safe to fly."""

    name, is_searching = "Holding", True
    orders: Orders
    estimates: Estimates
    outbox: Outbox
    timing: SolveTiming
    event: NoPlan

    def __post_init__(self) -> None:
        rest = QUICK_RETRY if isinstance(self.event.failure, SolverFault) else RETRY
        self._hold, self._retry_at = self.event.hold, self.estimates.now + rest
        if not self.orders.airfield:
            self._publish_a_hold(self.event.belief)

    def ending(self) -> Event | None:
        """Try again after a while: to join the lap or, with none, to find one."""
        if self.estimates.now < self._retry_at:
            return None
        if isinstance(self.orders.job, CollectData):
            return InPlace()
        closed_lap = self.event.closed_lap
        return HasLap(closed_lap, self._hold) if closed_lap else NeedsLap(None, self._hold)

    def replan_now(self) -> None:
        """Try again at once."""
        self._retry_at = -inf

    def _publish_a_hold(self, belief: Belief) -> None:
        """Unless the present one will still do, or none keeps the limits."""
        estimates, world = self.estimates, belief.world
        if assigned := self.orders.assigned:
            world = replace(world, airspace=assigned.held)
        time = estimates.now + self.timing.lead(None)
        if not (start := estimates.state_at(time, belief)):
            return
        off_path, anchors = estimates.is_off_path(), [complex(*start.position[:2])]
        if self._hold:
            suits = not (off_path or belief.differs_in_air(self._hold.belief, 1))
            if suits and time < self._hold.since + SECONDS / 4:
                return
            anchors = [self._hold.anchor]
        if assigned:
            anchors.append(complex(*assigned.sector.holding_point))
        elif world.airspace:
            anchors.append(complex(*world.airspace.widest_circle[0]))
        for anchor in anchors:
            plan: Plan | None = belief.evenly(hold(world, start, anchor)).starting_at(time)
            if plan and assigned:
                plan = ending_with_room(world, plan)
            if plan and not faults(world, plan, (start, plan.end), escaping=True):
                self._hold = Hold(time, belief, anchor)
                waypoints = Grid.of(replace(world, period=SECONDS)).waypoints(time)
                self.outbox.publish(PublishedPlan(plan, world.names, waypoints, time, time))
                return
