"""A function given by a table, made smooth: a quadratic B-spline on evenly spaced samples."""

from typing import NamedTuple

import numpy as np

from ....model.values import Array
from ...compiler import inner


class Curve(NamedTuple):
    """Evenly spaced samples of a function, as the compiled terms see them."""

    first: float
    step: float
    samples: Array

    @classmethod
    def through(cls, places: Array, values: Array) -> "Curve":
        """Return the curve of values at evenly spaced places."""
        return cls(float(places[0]), float(places[1] - places[0]), values)


NO_CURVE = Curve(0.0, 1.0, np.zeros(0))


@inner
def look_up(curve: Curve, x: float) -> tuple[float, float, float]:
    """Return a curve's value, slope and curvature at x. It is level beyond the samples."""
    place, last = (x - curve.first) / curve.step, len(curve.samples) - 2.0
    within = min(place, last) if place > 1 else 1.0
    k = int(within + 0.5)
    before, at, after = curve.samples[k - 1], curve.samples[k], curve.samples[k + 1]
    slope, bend, u = (after - before) / 2, after - 2 * at + before, within - k
    value = at + bend / 8 + u * (slope + u * bend / 2)
    if within != place:
        return value, 0.0, 0.0
    return value, (slope + u * bend) / curve.step, bend / curve.step**2
