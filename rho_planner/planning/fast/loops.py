"""Loops: how an aircraft that cannot stop, or should not, spends spare time over a node.

A tour is first optimised as a sketch, for an aircraft that may loiter at its cruising power. Where
the sketch is slow, time is spare, and a winder turns it into loops of one design or another.
"""

from typing import NamedTuple

import numpy as np

from ...model.values import Array, norm, to_complex
from ...model.world import World
from ..spline import Spline


class Loop(NamedTuple):
    radius: float  # m
    seconds: float


def best_loops(world: World, slot: float) -> list[Loop]:
    """For each node, the circle of most bits per joule that slots of this length can draw."""
    aircraft = world.aircraft
    speed = np.linspace(
        max(aircraft.min_speed, aircraft.cruise_speed / 2), aircraft.cruise_speed, 6
    )
    tightest = np.minimum(0.95 * aircraft.max_acceleration / speed, 1.2 / slot)
    turn_rate = np.outer(np.geomspace(0.05, 1, 20), tightest).ravel()
    speed = np.tile(speed, 20)
    radius = speed / turn_rate
    cost = aircraft.power(speed, speed * turn_rate)
    if world.airspace:
        cost *= np.maximum(1, radius / (0.9 * world.airspace.widest_circle[1])) ** 4
    best = np.argmax(world.channel.rates_at_range(radius[:, None]) / cost[:, None], axis=0)
    return [Loop(radius[k], 2 * np.pi / turn_rate[k]) for k in best]


def circle_from(place: complex, heading: complex, radius: float, legs: int) -> Array:
    """The ends of the legs of one turn: to the left or, with a negative radius, to the right."""
    angle = np.sign(radius) * 2 * np.pi * np.arange(1, legs + 1) / legs
    return np.asarray(place + 1j * radius * heading * (1 - np.exp(1j * angle)))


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
        self._distance = np.concatenate([[0], np.cumsum(abs(np.diff(self._places)) + 1e-9)])
        velocity = (sketch.velocities[1:] + sketch.velocities[:-1]) / 2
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

    def redesign(self, design: tuple[Coil, ...], rng: np.random.Generator) -> tuple[Coil, ...]:
        """The same design but for a dwell or a few."""
        coils = list(design)
        for k in rng.integers(len(coils), size=1 + len(coils) // 12 + (rng.random() < 0.4)):
            room = self.dwells[k].spare[-1] / self.dwells[k].loop.seconds
            n = max(0, round(room * rng.uniform(0.6, 1.1) + rng.uniform(-0.5, 0.7)))
            coils[k] = Coil(n, n > 0 and rng.random() < 0.6, n > 1 and rng.random() < 0.3)
        return tuple(coils)

    def wound(self, design: tuple[Coil, ...]) -> Array:
        """The control points of the sketch with these loops in it."""
        places, seconds, done, travel = [], [], 0, self._travel.copy()
        for dwell, coil in zip(self.dwells, design, strict=True):
            if coil.loops == 0:
                travel[dwell.slots] += np.diff(dwell.spare, prepend=0)
                continue
            each = dwell.spare[-1] / coil.loops
            size = min(max(each / dwell.loop.seconds, 0.7), 1.5)
            radius = size * dwell.loop.radius * (-dwell.bend if coil.against_bend else dwell.bend)
            moments = np.searchsorted(dwell.spare, each * (np.arange(coil.loops) + 0.5))
            for knot in dwell.slots[moments]:
                circle = circle_from(self._places[knot], dwell.heading, radius, 12)
                places += [self._places[done : knot + 1], circle[:-1]]
                seconds += [
                    travel[done:knot],
                    np.full(12, max(each, size * dwell.loop.seconds) / 12),
                ]
                done, radius = knot, -radius if coil.figure_of_eight else radius
        places.append(self._places[done:])
        seconds.append(travel[done:])
        return self._spline.along(np.concatenate(places), np.concatenate(seconds))

    def _dwell(self, slots: Array, spare: Array, loop: Loop) -> Dwell:
        middle = np.average(self._distance[slots], weights=spare[slots])
        marks = middle + np.array([-2, 0, 2]) * loop.radius
        period = None if self._spline.ends else self._distance[-1]
        before, at, after = np.interp(marks, self._distance, self._places, period=period)
        bend = 1 if ((after - at) * np.conj(at - before)).imag >= 0 else -1
        heading = np.exp(1j * np.angle(after - before))
        return Dwell(slots, np.cumsum(spare[slots]), loop, heading, bend)
