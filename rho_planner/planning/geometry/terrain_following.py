"""A first guess at the heights of a route: as low as the ground and the rates of climb allow."""

import numpy as np

from ...model.values import Array, at_height
from ...model.world import World
from .spline import Spline

SPARE = 2.0  # m above the floor
EFFORT = 0.9  # of the rates of climb and sink


def envelope(times: Array, lowest: Array, climb: float, sink: float) -> Array:
    """Return the least heights, nowhere below `lowest`, that change no faster than these m/s."""
    ahead = np.maximum.accumulate((lowest - climb * times)[::-1])[::-1] + climb * times
    return np.asarray(
        np.maximum(ahead, np.maximum.accumulate(lowest + sink * times) - sink * times)
    )


def follow_terrain(world: World, spline: Spline, points: Array) -> Array:
    """Return control points (N + 2, D) m, from ones that may have no height."""
    if not (height_limits := world.height_limits) or points.shape[1] > 2:
        return points
    climb, sink = EFFORT * world.aircraft.max_climb, EFFORT * world.aircraft.max_sink
    times, places = np.cumsum(np.append(0, spline.gaps)), points
    between = height_limits.lowest_open((places[1:] + places[:-1]) / 2)
    lowest = height_limits.lowest_open(places)
    lowest[1:-1] = np.maximum.reduce([lowest[1:-1], between[1:], between[:-1]]) + SPARE
    if spline.ends:
        lowest[[0, -1]] = first, last = [end.position[2] for end in spline.ends]
        reachable = np.minimum(first + climb * times, last + sink * (times[-1] - times))
        z = np.minimum(
            envelope(times, lowest, climb, sink), (reachable + np.maximum(reachable, lowest)) / 2
        )[1:-1]
    else:
        thrice = (times[1:-1] + spline.durations.sum() * np.arange(3)[:, None]).ravel()
        z = np.split(envelope(thrice, np.tile(lowest[1:-1], 3), climb, sink), 3)[1]
    return spline.complete(
        at_height(places[1:-1], np.minimum(z, height_limits.ceiling(places[1:-1])))
    )
