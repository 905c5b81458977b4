"""What a pause and an evasion share: a leg to a hold nearby, a wait there, and the way home."""

from dataclasses import replace
from math import ceil

from ...model.airspace import Airspace
from ...model.plan import Plan, State
from ..learning.belief import Belief
from ..messages import PublishedPlan
from ..tasks.answers import Solved
from ..tasks.holds import FindHold
from ..tasks.request import Request
from .phase import JobPhase

WAIT = 60.0  # s that each plan waits before it goes home, if the battery allows
WAIT_WITH_NO_HOME = 600.0  # s
DETOUR = 10.0  # s of flight that a wait leaves over, for a zone that may yet bar the way home


class WaitsNearby(JobPhase):
    """A phase that asks for a hold, and publishes it."""

    def request_hold(
        self, start: State, handover: float, belief: Belief, former: Airspace | None
    ) -> Request:
        """Return the request for a hold that begins in a state."""
        orders, world = self.orders, replace(self.orders.world(belief), ends=None)
        task = FindHold(world, start, former, orders.airfield, orders.assigned)
        return self.timing.request(task, belief, handover, self.estimates.now)

    def waits_after(self, leg: Plan, hold: Solved) -> int:
        """Return how often a plan is to repeat the hold's wait, after a leg from its handover."""
        wait, world = hold.closed_lap, self.estimates.belief.world
        if not hold.way_home:
            return ceil(WAIT_WITH_NO_HOME / wait.duration)
        each = world.energy(wait)
        besides = each * (leg.start_time - self.estimates.now + DETOUR) / wait.duration
        needed = besides + world.energy(leg) + world.energy(hold.way_home)
        affordable = (self.budget.spare(into_reserve=False) - needed) / each
        return int(max(min(affordable, ceil(WAIT / wait.duration)), 0))

    def publish_hold(self, leg: Plan, hold: Solved, waits: int) -> float:
        """Publish a leg, so many waits and the way home. Returns the time at which they end."""
        belief = self.estimates.belief
        held = leg.then(*[belief.evenly(hold.closed_lap)] * waits)
        plan = held.then(belief.evenly(hold.way_home)) if hold.way_home else held
        ends = held.end_time, plan.end_time
        waypoints = held.times[held.times <= leg.start_time + self.orders.scenario.horizon.execute]
        published = PublishedPlan(plan, belief.nominal.names, waypoints, *ends)
        self.outbox.publish(published, hold.ending)
        return held.end_time

    def leg_of(self, hold: Solved) -> Plan:
        """Return the way to a hold, with any hard turn before it."""
        first, *rest = map(self.estimates.belief.evenly, filter(None, (hold.escape, hold.plan)))
        return first.then(*rest)
