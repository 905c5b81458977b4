"""Crossover: a lap takes over one stretch of another, from where they part to where they meet."""

from collections.abc import Iterator

import numpy as np

from ....model.values import Array, to_complex
from ...geometry.spline import Spline

MEETING = 0.8  # of a slot's length: two laps this near in place and in motion are together
MOTION_WEIGHT = 1.5
SHORTEST = 6  # slots of a stretch
LONGEST, UNEVEN = 0.5, 0.08  # of the lap: a stretch, and by how much the two may differ in time
SWELL = 0.1


def crossovers(spline: Spline, points: Array, other: Array, *, reversible: bool) -> Iterator[Array]:
    """Yield the control points of a closed lap, each time with another stretch of the other lap.

    If it is `reversible`, that lap may also be flown backward.
    """
    own, theirs = to_complex(points[1:-1]), to_complex(other[1:-1])
    slots, motion = len(own), _motion(own)
    for donor in (theirs, theirs[::-1]) if reversible else (theirs,):
        apart = abs(own[:, None] - donor) + MOTION_WEIGHT * abs(motion[:, None] - _motion(donor))
        nearest, met = apart.argmin(1), np.flatnonzero(apart.min(1) < MEETING * abs(motion))
        parts, meets = met, np.roll(met, -1)
        cut, taken = (meets - parts) % slots, (nearest[meets] - nearest[parts]) % slots
        longer = np.maximum(cut, taken)
        is_alike = (cut > 0) & (abs(cut - taken) <= UNEVEN * slots)
        for k in np.flatnonzero(is_alike & (longer >= SHORTEST) & (longer <= LONGEST * slots)):
            kept = np.roll(own, -meets[k])[: slots - cut[k] + 1]
            stretch = np.roll(donor, -nearest[parts[k]])[1 : taken[k]]
            places = np.concatenate([kept, stretch, kept[:1]])
            yield spline.widened_in_bends(spline.along(places, np.ones(len(places) - 1)), SWELL)


def _motion(places: Array) -> Array:
    """The way that a closed lap goes in each slot."""
    return np.asarray((np.roll(places, -1) - np.roll(places, 1)) / 2)
