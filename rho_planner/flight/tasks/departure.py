"""The task that takes an aircraft of a fleet from home to its holding point."""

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
    """Find the way through the corridor, and a way back in case no other plan follows."""

    world: World
    airfield: Airfield  # with the aircraft's holding point
    start: State
    assigned: AssignedAirspace

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the leg to the holding point, and its ending."""
        from ...planning.legs.joining import way_home

        leg = way_home(self._in_the_corridor, self.airfield, self.start)
        return Solved(leg, leg, ending=self.assigned.ending(self.world, leg.end))

    def faults(self, answer: Solved) -> list[str]:
        """Check the leg and its ending."""
        found = home_faults(self._in_the_corridor, self.airfield, answer.plan, (self.start,))
        return found + self.assigned.faults(self.world, answer.ending, answer.plan.end)

    @property
    def _in_the_corridor(self) -> World:
        return replace(self.world, airspace=self.assigned.corridor)
