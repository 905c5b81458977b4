"""The task that brings the aircraft to a hold nearby."""

from dataclasses import dataclass, replace

from ...model.airfield import Airfield
from ...model.airspace import Airspace
from ...model.plan import State
from ...model.world import World
from ...planning.legs.assigned_airspace import AssignedAirspace
from ...planning.legs.escape import escape, escape_faults
from ...planning.legs.waiting import hold_from
from ...planning.verify import faults
from ...planning.window import Deadline, Method
from .answers import Answer, Solved
from .laps import way_home_faults, with_way_home


@dataclass(frozen=True, eq=False)
class FindHold:
    """Find a leg to where the aircraft can wait, the closed plan of that wait, and the way home."""

    world: World
    start: State
    former: Airspace | None  # before the newest zones; only they may be crossed, if need be
    airfield: Airfield | None = None
    assigned: AssignedAirspace | None = None

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the leg, with the wait as its closed lap, and any hard turn that must go first."""
        turn = escape(self._on_the_way, self.start, self.former)
        leg, wait = hold_from(self.world, turn.end if turn else self.start, self._on_the_way)
        return replace(with_way_home(self, leg, wait), escape=turn)

    def faults(self, answer: Solved) -> list[str]:
        """Check the turn, the leg, the wait and the way home."""
        turn, wait = answer.escape, answer.closed_lap
        found = escape_faults(self.world, turn, self.start, self.former) if turn else []
        ends = turn.end if turn else self.start, wait.start
        found += faults(self._on_the_way, answer.plan, ends, escaping=True)
        return found + faults(self.world, wait, None) + way_home_faults(self, answer)

    @property
    def _on_the_way(self) -> World:
        return replace(self.world, airspace=self.assigned.held) if self.assigned else self.world
