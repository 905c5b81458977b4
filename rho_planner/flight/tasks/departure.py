"""The solving that takes an aircraft of a fleet from home to its own gate."""

from dataclasses import dataclass, replace

from ...model.airfield import Airfield
from ...model.plan import State
from ...model.world import World
from ...planning.legs.assigned_airspace import AssignedAirspace
from ...planning.window import Deadline, Method
from .answers import Answer, Solved
from .sorties import home_faults


@dataclass(frozen=True, eq=False)
class Depart:
    """Find the way through the lane, and a way back for if no other plan follows."""

    world: World
    airfield: Airfield  # with the aircraft's own gate
    start: State
    assigned: AssignedAirspace

    def run(self, method: Method, deadline: Deadline) -> Answer:
        from ...planning.legs.joining import way_home

        leg = way_home(self._in_the_corridor, self.airfield, self.start)
        return Solved(leg, leg, ending=self.assigned.ending(self.world, leg.end))

    def faults(self, answer: Solved) -> list[str]:
        found = home_faults(self._in_the_corridor, self.airfield, answer.plan, (self.start,))
        return found + self.assigned.faults(self.world, answer.ending, answer.plan.end)

    @property
    def _in_the_corridor(self) -> World:
        return replace(self.world, airspace=self.assigned.corridor)
