"""From a sketch to a start.

A tour is first optimised as a sketch, for an aircraft that may loiter at its cruising power. Where
the sketch is slow, time is spare, and a winder turns it into loops of one design or another.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.airspace import Airspace
from ...model.values import Array, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..spline import Spline
from .loops import Loop, circle_from

LEGS = 12  # of a loop


class Spot(NamedTuple):
    """Where a loop leaves the sketch."""

    knot: int
    heading: complex
    radius: float  # m; negative to the right


class Dwell(NamedTuple):
    slots: Array  # where the sketch is slow
    spare: Array  # s, summed along them
    loop: Loop
    heading: complex  # of the sketch as it passes
    bend: int  # 1 where it bends left, −1 right


class Coil(NamedTuple):
    """What to fly in one dwell."""

    loops: int
    against_bend: bool
    figure_of_eight: bool


class Winder:
    def __init__(
        self, world: World, spline: Spline, points: Array, loops: list[Loop], served: Array
    ) -> None:
        sketch, cruise = spline.trajectory(points), world.aircraft.cruise_speed
        self._spline, self._places = spline, to_complex(sketch.positions)
        # Knots and control points in turn: unlike the knots alone, they give the sketch back.
        self._polygon = np.column_stack([self._places, to_complex(points[1:])]).ravel()[:-1]
        self._spots: dict[int, Spot] = {}
        self._distance = np.concatenate([[0], np.cumsum(abs(np.diff(self._places)) + 1e-9)])
        velocity = flat(sketch.velocities[1:] + sketch.velocities[:-1]) / 2
        slow = norm(velocity - world.wind) < 0.97 * cruise
        spare = sketch.durations * slow * np.maximum(0, 1 - norm(velocity) / cruise)
        self._travel = sketch.durations - spare
        slots = np.flatnonzero(spare)
        runs = np.split(slots, np.flatnonzero(np.diff(slots) > 1) + 1) if len(slots) else []
        self.dwells = [self._dwell(run, spare, loops[served[run[len(run) // 2]]]) for run in runs]

    @property
    def room(self) -> float:
        """How many loops the spare time would make."""
        return float(sum(dwell.spare[-1] / dwell.loop.seconds for dwell in self.dwells))

    def design(self, stretch: float, figure_of_eight: bool) -> tuple[Coil, ...]:
        """Loops that take about `stretch` times as long as the best circle."""
        counts = [round(dwell.spare[-1] / dwell.loop.seconds / stretch) for dwell in self.dwells]
        return tuple(Coil(n, n > 0, n > 1 and figure_of_eight) for n in counts)

    def keep_within(self, airspace: Airspace) -> None:
        """From now on, put each dwell's loops at the nearest spot that has room for them."""
        knots = np.arange(1, len(self._places) - 1)
        heading = np.exp(1j * np.angle(self._places[2:] - self._places[:-2]))
        for k, dwell in enumerate(self.dwells):
            radius = dwell.loop.radius * np.outer([1, -1], [1, 0.7, 0.5]).reshape(-1, 1)
            away = abs(self._distance[knots] - self._distance[dwell.slots[len(dwell.slots) // 2]])
            near = np.argsort(away)[:100]
            centres = self._places[knots[near]] + 1j * radius * heading[near]
            fits = airspace.room_at(to_vectors(centres)) > abs(radius)
            cost = np.where(fits, away[near] + 4 * (dwell.loop.radius - abs(radius)), np.inf)
            row, column = np.unravel_index(np.argmin(cost), cost.shape)
            if fits.any():
                self._spots[k] = Spot(knots[near[column]], heading[near[column]], radius[row, 0])

    def wound(self, design: tuple[Coil, ...]) -> Array:
        """The control points of the sketch with these loops in it."""
        travel, loops = self._travel.copy(), []
        for k, (dwell, coil) in enumerate(zip(self.dwells, design, strict=True)):
            if coil.loops == 0:
                travel[dwell.slots] += np.diff(dwell.spare, prepend=0)
                continue
            each = max(dwell.spare[-1] / coil.loops, 0.7 * dwell.loop.seconds)
            spots = [self._spots[k]] * coil.loops if k in self._spots else self._laid(dwell, coil)
            loops += [(spot, each) for spot in spots]
        places, seconds, done, halves = [], [], 0, np.repeat(travel / 2, 2)
        for (knot, heading, radius), each in sorted(loops, key=lambda loop: loop[0].knot):
            circle = circle_from(self._places[knot], heading, radius, LEGS)
            places += [self._polygon[done : 2 * knot + 1], circle[:-1]]
            seconds += [halves[done : 2 * knot], np.full(LEGS, each / LEGS)]
            done = 2 * knot
        places.append(self._polygon[done:])
        seconds.append(halves[done:])
        return self._spline.along(np.concatenate(places), np.concatenate(seconds))

    @staticmethod
    def _laid(dwell: Dwell, coil: Coil) -> Iterator[Spot]:
        each = dwell.spare[-1] / coil.loops
        size = min(max(each / dwell.loop.seconds, 0.7), 1.5)
        radius = size * dwell.loop.radius * (-dwell.bend if coil.against_bend else dwell.bend)
        for knot in dwell.slots[np.searchsorted(dwell.spare, each * (np.arange(coil.loops) + 0.5))]:
            yield Spot(knot, dwell.heading, radius)
            radius = -radius if coil.figure_of_eight else radius

    def _dwell(self, slots: Array, spare: Array, loop: Loop) -> Dwell:
        middle = np.average(self._distance[slots], weights=spare[slots])
        marks = middle + np.array([-2, 0, 2]) * loop.radius
        period = None if self._spline.ends else self._distance[-1]
        before, at, after = np.interp(marks, self._distance, self._places, period=period)
        bend = 1 if ((after - at) * np.conj(at - before)).imag >= 0 else -1
        heading = np.exp(1j * np.angle(after - before))
        return Dwell(slots, np.cumsum(spare[slots]), loop, heading, bend)
