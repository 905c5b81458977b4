"""Inserts extra turns into a relaxed tour, so that an aircraft that cannot loiter can fly it.

A relaxed tour is optimised for an aircraft that may loiter at its cruising power. Where it is slow,
time is spare, and becomes loops.
"""

from typing import NamedTuple

import numpy as np

from ....model.airspace import Airspace
from ....model.values import Array, flat, norm, to_complex, to_vectors
from ....model.world import World
from ...geometry.loops import Loop, circle_from
from ...geometry.spline import Spline

LEGS = 12  # of a loop


class LoopEntry(NamedTuple):
    """Where a loop leaves the relaxed tour."""

    knot: int
    heading: complex
    radius: float  # m; negative to the right


class SlowPart(NamedTuple):
    """A run of slots in which the relaxed tour is slower than the aircraft cruises."""

    slots: Array  # where the tour is slow
    spare: Array  # s, summed along them
    loop: Loop
    heading: complex  # of the tour as it passes
    bend: int  # 1 where it bends left, −1 right


class LoopInserter:
    """Turns the spare time of one relaxed tour into loops."""

    def __init__(
        self, world: World, spline: Spline, points: Array, loops: list[Loop], served: Array
    ) -> None:
        relaxed, cruise = spline.trajectory(points), world.aircraft.cruise_speed
        self._spline, self._places = spline, to_complex(relaxed.positions)
        # Knots and control points in turn: unlike the knots alone, they give the tour back.
        self._polygon = np.column_stack([self._places, to_complex(points[1:])]).ravel()[:-1]
        self._entries: dict[int, LoopEntry] = {}
        self._distance = np.concatenate([[0], np.cumsum(abs(np.diff(self._places)) + 1e-9)])
        velocity = flat(relaxed.velocities[1:] + relaxed.velocities[:-1]) / 2
        slow = norm(velocity - world.wind) < 0.97 * cruise
        spare = relaxed.durations * slow * np.maximum(0, 1 - norm(velocity) / cruise)
        self._travel = relaxed.durations - spare
        slots = np.flatnonzero(spare)
        runs = np.split(slots, np.flatnonzero(np.diff(slots) > 1) + 1) if len(slots) else []
        self.slow_parts = [
            self._slow_part(run, spare, loops[served[run[len(run) // 2]]]) for run in runs
        ]

    @property
    def room(self) -> float:
        """How many loops the spare time would make."""
        return float(sum(part.spare[-1] / part.loop.seconds for part in self.slow_parts))

    def keep_within(self, airspace: Airspace) -> None:
        """From now on, put each slow part's loops at the nearest place that has room for them."""
        knots = np.arange(1, len(self._places) - 1)
        heading = np.exp(1j * np.angle(self._places[2:] - self._places[:-2]))
        for k, part in enumerate(self.slow_parts):
            radius = part.loop.radius * np.outer([1, -1], [1, 0.7, 0.5]).reshape(-1, 1)
            away = abs(self._distance[knots] - self._distance[part.slots[len(part.slots) // 2]])
            near = np.argsort(away)[:100]
            centres = self._places[knots[near]] + 1j * radius * heading[near]
            fits = airspace.room_at(to_vectors(centres)) > abs(radius)
            cost = np.where(fits, away[near] + 4 * (part.loop.radius - abs(radius)), np.inf)
            row, column = np.unravel_index(np.argmin(cost), cost.shape)
            if fits.any():
                self._entries[k] = LoopEntry(
                    knots[near[column]], heading[near[column]], radius[row, 0]
                )

    def with_loops(self) -> Array:
        """Return the control points of the tour, with about the best circles in its spare time."""
        travel, loops = self._travel.copy(), []
        for k, part in enumerate(self.slow_parts):
            if not (count := round(part.spare[-1] / part.loop.seconds)):
                travel[part.slots] += np.diff(part.spare, prepend=0)
                continue
            each = max(part.spare[-1] / count, 0.7 * part.loop.seconds)
            entries = [self._entries[k]] * count if k in self._entries else _laid(part, count)
            loops += [(entry, each) for entry in entries]
        places, seconds, done, halves = [], [], 0, np.repeat(travel / 2, 2)
        for (knot, heading, radius), each in sorted(loops, key=lambda loop: loop[0].knot):
            circle = circle_from(self._places[knot], heading, radius, LEGS)
            places += [self._polygon[done : 2 * knot + 1], circle[:-1]]
            seconds += [halves[done : 2 * knot], np.full(LEGS, each / LEGS)]
            done = 2 * knot
        places.append(self._polygon[done:])
        seconds.append(halves[done:])
        return self._spline.along(np.concatenate(places), np.concatenate(seconds))

    def _slow_part(self, slots: Array, spare: Array, loop: Loop) -> SlowPart:
        middle = np.average(self._distance[slots], weights=spare[slots])
        marks = middle + np.array([-2, 0, 2]) * loop.radius
        period = None if self._spline.ends else self._distance[-1]
        before, at, after = np.interp(marks, self._distance, self._places, period=period)
        bend = 1 if ((after - at) * np.conj(at - before)).imag >= 0 else -1
        heading = np.exp(1j * np.angle(after - before))
        return SlowPart(slots, np.cumsum(spare[slots]), loop, heading, bend)


def _laid(part: SlowPart, count: int) -> list[LoopEntry]:
    """Evenly in the spare time, and against the tour's own bend."""
    each = part.spare[-1] / count
    radius = -part.bend * min(max(each / part.loop.seconds, 0.7), 1.5) * part.loop.radius
    knots = part.slots[np.searchsorted(part.spare, each * (np.arange(count) + 0.5))]
    return [LoopEntry(knot, part.heading, radius) for knot in knots]
