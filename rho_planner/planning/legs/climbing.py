"""Makes a level way long enough for the heights that it must reach."""

import numpy as np

from ...model.height_limits import HeightLimits
from ...model.values import Array, to_vectors
from ...model.world import World
from ..geometry.loops import circle_from
from ..geometry.terrain_following import SPARE, envelope

EFFORT = 0.8  # of the rates of climb and sink
SPACING = 30.0  # m
LEGS = 12  # of a circle


def with_time_to_climb(
    world: World,
    height_limits: HeightLimits,
    places: Array,
    seconds: Array,
    ends: tuple[float, float],
    radius: float,
) -> tuple[Array, Array]:
    """Return a polyline of complex places and its legs' times, for a flight between two z.

    A multirotor slows down where it must. A fixed wing gets circles of this radius at either end.
    """
    climb, sink = EFFORT * world.aircraft.max_climb, EFFORT * world.aircraft.max_sink
    length, elapsed = abs(np.diff(places)).sum(), np.append(0, np.cumsum(seconds))
    times = np.linspace(0, elapsed[-1], 2 * len(places) + min(int(length / SPACING), 5000))
    places, seconds = np.interp(times, elapsed, places), np.diff(times)
    lowest = height_limits.lowest_open(to_vectors(places)) + SPARE
    lowest[[0, -1]] = ends
    if not world.aircraft.min_speed:
        z = [ends[0]]
        for low, high in zip(
            lowest[1:], height_limits.ceiling(to_vectors(places[1:])), strict=True
        ):
            z.append(max(min(z[-1], high - SPARE), low))
        rise = np.diff([*z[:-1], ends[1]])
        return places, np.maximum.reduce([seconds, rise / climb, -rise / sink])
    needed, turn = envelope(times, lowest, climb, sink), 2 * np.pi * radius * elapsed[-1] / length

    def circles(place: complex, ahead: complex, lacking: float) -> Array:
        left, right = (
            circle_from(place, np.exp(1j * np.angle(ahead)), r, LEGS) for r in (radius, -radius)
        )
        lower = min(
            left, right, key=lambda circle: height_limits.lowest_open(to_vectors(circle)).max()
        )
        return np.tile(lower, int(np.ceil(lacking / turn - 0.1)))

    first = circles(places[0], places[1] - places[0], (needed[0] - ends[0]) / climb)
    last = circles(places[-1], places[-1] - places[-2], (needed[-1] - ends[1]) / sink)
    before, after = (np.full(len(each), turn / LEGS) for each in (first, last))
    return np.concatenate([places[:1], first, places[1:], last]), np.concatenate(
        [before, seconds, after]
    )
