"""Holding: there is no plan. The aircraft gets something safe to fly until the next try."""

from dataclasses import replace
from math import inf

from ...model.plan import Plan
from ...planning.grid import Grid
from ...planning.legs.holding import SECONDS, ending_with_room, hold
from ...planning.verify import faults
from ..learning.belief import Belief
from ..messages import PublishedPlan
from ..situation import Situation
from .events import Event, HasLap, Hold, NeedsLap, NoPlan
from .phase import RETRY, Phase


class Holding(Phase):
    def __init__(self, situation: Situation, event: NoPlan) -> None:
        super().__init__(situation)
        self._closed_lap, self._hold, self._retry_at = (
            event.closed_lap,
            event.hold,
            situation.now + RETRY,
        )
        situation.diagnostics.set("no_plan", event.reason)
        self._publish_a_hold(event.belief)

    def ending(self) -> Event | None:
        if self.situation.now < self._retry_at:
            return None
        if self._closed_lap:
            return HasLap(self._closed_lap, self._hold)
        return NeedsLap(None, self._hold)

    def replan_now(self) -> None:
        self._retry_at = -inf

    def _publish_a_hold(self, belief: Belief) -> None:
        """Unless the present one will still do, or none keeps the limits."""
        situation, world = self.situation, belief.world
        if assigned := situation.assigned:
            world = replace(world, airspace=assigned.held)
        time = situation.now + situation.timing.lead(None)
        if not (start := situation.state_at(time, belief)):
            return
        off_path, anchors = situation.is_off_path(), [complex(*start.position[:2])]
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
                situation.publish(PublishedPlan(plan, world.names, waypoints, time, time))
                return
