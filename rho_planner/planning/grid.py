"""How a lap is cut into slots.

Every window's knots lie on one lattice of fine slots, and its coarse knots on every m-th point of
it. So each window's knots include the last one's, and a warm start is exact.
"""

from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from ..model.plan import INSTANT
from ..model.values import Array
from ..model.world import World

FEWEST_SLOTS = 24  # in a lap; fewer cannot draw a circle


def divide(start: float, end: float, longest: float) -> Array:
    """Return evenly spaced knots from start to end, no further apart than `longest`."""
    return np.linspace(start, end, max(1, ceil((end - start) / longest - 1e-9)) + 1)


def longest_slot(world: World, duration: float) -> float:
    """Seconds beyond which a slot is too long to turn in the time, room or speeds there are."""
    aircraft, turns = world.aircraft, []
    if aircraft.min_speed:
        # Within a slot the velocity cuts along a chord, which must not dip below the least speed.
        half_chord = sqrt(aircraft.max_speed**2 - aircraft.min_speed**2)
        turns.append(half_chord / aircraft.max_acceleration)
        if world.airspace:  # half a radian of the widest circle
            turns.append(world.airspace.widest_circle[1] / aircraft.min_speed / 2)
    return min([duration / FEWEST_SLOTS, *(max(turn, 0.25) for turn in turns)])


@dataclass(frozen=True, eq=False)
class Grid:
    """The lattice of fine slots on which all the windows of a lap have their knots."""

    lattice: Array  # s into the lap
    executed_slots: int  # Ne
    windows: int
    window: float  # s
    stride: int  # fine slots in a coarse one

    @classmethod
    def of(cls, world: World) -> "Grid":
        """Return the knots of a lap: δ1, δ2, Ne and K of section IV."""
        horizon, period, longest = world.horizon, world.period, longest_slot(world, world.period)
        fine = min(horizon.fine_segment / world.aircraft.max_speed, longest)
        coarse = min(horizon.coarse_segment / world.aircraft.max_speed, longest)
        windows = max(0, ceil((period - horizon.window - 1e-4) / horizon.execute)) + 1
        executed_slots = ceil(min(horizon.execute, period) / fine - 1e-9)
        slot = min(horizon.execute, period) / executed_slots
        regular = slot * np.arange(executed_slots * (windows - 1))
        last = divide(horizon.execute * (windows - 1), period, fine)
        stride = max(1, int(coarse / max(slot, last[1] - last[0]) + 1e-9))
        return cls(np.concatenate([regular, last]), executed_slots, windows, horizon.window, stride)

    @property
    def execute(self) -> float:
        """Te: the executed part of a window, in s."""
        return float(self.lattice[1] * self.executed_slots)

    def waypoints(self, start: float) -> Array:
        """Return (Ne,) s: the times of the waypoints that are flown from a handover."""
        return np.asarray(start + self.lattice[1] * np.arange(self.executed_slots))

    def knots(self, first: int) -> Array:
        """A window's knots from this point of the lattice, in s: N1 fine slots, then N2 coarse."""
        fine_end = np.searchsorted(self.lattice, self.lattice[first] + self.window - INSTANT)
        index = np.arange(first, len(self.lattice))
        kept = (index <= fine_end) | (index % self.stride == 0)
        kept[-1] = True
        return np.asarray(self.lattice[index[kept]])
