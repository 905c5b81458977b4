"""Keeps the aircraft supplied with a holding pattern while there is no lap to fly."""

from dataclasses import replace

from ..model.plan import State
from ..planning.grid import Grid
from ..planning.holding import SECONDS, hold
from ..planning.verify import faults
from .belief import Belief
from .messages import Bulletin


class Holder:
    def __init__(self) -> None:
        self._held: tuple[float, Belief, complex] | None = None  # since, in what wind, round where

    def hold(self, belief: Belief, start: State, time: float, *, off_path: bool) -> Bulletin | None:
        """None if the present hold will still do, or if no hold keeps the limits."""
        world, anchors = belief.world, [complex(*start.position)]
        if self._held:
            since, planned_in, anchor = self._held
            suits = not (off_path or belief.differs_in_air(planned_in, 1))
            if suits and time < since + SECONDS / 4:
                return None
            anchors = [anchor]
        if world.airspace:
            anchors.append(complex(*world.airspace.widest_circle[0]))
        for anchor in anchors:
            plan = hold(world, start, anchor).starting_at(time)
            if not faults(world, plan, (start, plan.end), escaping=True):
                self._held = time, belief, anchor
                waypoints = Grid.of(replace(world, period=SECONDS)).waypoints(time)
                return Bulletin(plan, world.names, waypoints, time, time)
        return None
