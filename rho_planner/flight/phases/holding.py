"""Holding: there is no plan. The aircraft gets something safe to fly until the next try."""

from dataclasses import replace
from math import inf

from ...model.plan import Plan
from ...planning.grid import Grid
from ...planning.legs.holding import SECONDS, ending_with_room, hold
from ...planning.verify import faults
from ..learning.belief import Belief
from ..messages import Bulletin
from ..situation import Situation
from .events import Event, HasPattern, Hold, NeedsPattern, NoPlan
from .phase import RETRY, Phase


class Holding(Phase):
    def __init__(self, situation: Situation, event: NoPlan) -> None:
        super().__init__(situation)
        self._pattern, self._hold, self._retry_at = event.pattern, event.hold, situation.now + RETRY
        situation.problems.set("no_plan", event.reason)
        self._publish_a_hold(event.belief)

    def ending(self) -> Event | None:
        if self.situation.now < self._retry_at:
            return None
        if self._pattern:
            return HasPattern(self._pattern, self._hold)
        return NeedsPattern(None, self._hold)

    def hurry(self) -> None:
        self._retry_at = -inf

    def _publish_a_hold(self, belief: Belief) -> None:
        """Unless the present one will still do, or none keeps the limits."""
        situation, world = self.situation, belief.world
        if berth := situation.berth:
            world = replace(world, airspace=berth.held)
        time = situation.now + situation.timing.lead(None)
        if not (start := situation.state_at(time, belief)):
            return
        off_path, anchors = situation.is_off_path(), [complex(*start.position[:2])]
        if self._hold:
            suits = not (off_path or belief.differs_in_air(self._hold.belief, 1))
            if suits and time < self._hold.since + SECONDS / 4:
                return
            anchors = [self._hold.anchor]
        if berth:
            anchors.append(complex(*berth.sector.gate))
        elif world.airspace:
            anchors.append(complex(*world.airspace.widest_circle[0]))
        for anchor in anchors:
            plan: Plan | None = belief.evenly(hold(world, start, anchor)).starting_at(time)
            if plan and berth:
                plan = ending_with_room(world, plan)
            if plan and not faults(world, plan, (start, plan.end), escaping=True):
                self._hold = Hold(time, belief, anchor)
                waypoints = Grid.of(replace(world, period=SECONDS)).waypoints(time)
                situation.publish(Bulletin(plan, world.names, waypoints, time, time))
                return
