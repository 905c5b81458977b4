"""The task that brings the aircraft to a hold nearby."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.airfield import Airfield
from ...model.airspace import Airspace
from ...model.plan import State
from ...model.sector import waiting_radius
from ...model.values import to_complex
from ...model.world import World
from ...planning.legs.assigned_airspace import AssignedAirspace
from ...planning.legs.escape import escape, escape_faults
from ...planning.legs.waiting import place_to_wait, resting_at, wait_from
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
        from ...planning.legs.joining import SHORTEST_WAY, leg_to

        world, turn = self.world, escape(self._on_the_way, self.start, self.former)
        start = turn.end if turn else self.start
        z = start.position[2] if world.height_limits else None
        centre, (place, velocity) = place_to_wait(world, start), to_complex(np.array(start))
        is_left = ((to_complex(centre) - place) * velocity.conjugate()).imag >= 0
        goals = resting_at(world, centre, z, 1 if is_left else -1)
        airspeed = 0.0 if world.aircraft.min_speed else float(world.airspeed(start.velocity))
        leg = leg_to(self._on_the_way, start, goals, airspeed, SHORTEST_WAY)[0]
        wait = wait_from(world, leg.end, waiting_radius(replace(world, wind=0 * world.wind)))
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
