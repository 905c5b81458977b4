"""Crossover: a lap takes over one stretch of another, from where they part to where they meet."""

from collections.abc import Iterator

import numpy as np

from ....model.values import Array, to_complex, to_vectors
from ...geometry.spline import Spline

MEETING = 0.8  # of a slot's length: two laps this near in place and in motion are together
MOTION_WEIGHT = 1.5
SHORTEST = 6  # slots of a stretch
LONGEST, UNEVEN = 0.5, 0.08  # of the lap: a stretch, and by how much the two may differ in time
SWELL = 0.1
BLOCK = 128  # slots whose distances are held at once


def crossovers(spline: Spline, points: Array, other: Array, *, reversible: bool) -> Iterator[Array]:
    """Yield the control points of a closed lap, each time with another stretch of the other lap.

    If it is `reversible`, that lap may also be flown backward.
    """
    own, theirs = to_complex(points[1:-1]), to_complex(other[1:-1])
    slots = len(own)
    for donor in (theirs, theirs[::-1]) if reversible else (theirs,):
        met, nearest = _meetings(own, donor)
        parts, meets = met, np.roll(met, -1)
        cut, taken = (meets - parts) % slots, (nearest[meets] - nearest[parts]) % slots
        longer = np.maximum(cut, taken)
        is_alike = (cut > 0) & (abs(cut - taken) <= UNEVEN * slots)
        for k in np.flatnonzero(is_alike & (longer >= SHORTEST) & (longer <= LONGEST * slots)):
            kept = np.roll(own, -meets[k])[: slots - cut[k] + 1]
            stretch = np.roll(donor, -nearest[parts[k]])[1 : taken[k]]
            places = np.concatenate([kept, stretch, kept[:1]])
            yield spline.widened_in_bends(spline.along(places, np.ones(len(places) - 1)), SWELL)


def _meetings(own: Array, donor: Array) -> tuple[Array, Array]:
    """The slots in which a lap is together with another; and for each slot, the other's then."""
    motion, here, there = _motion(own), to_vectors(own), to_vectors(donor)
    near = MEETING * abs(motion)
    lengths, bars = abs(donor) ** 2, (abs(own) ** 2 - near**2)[:, None]
    blocks = (slice(first, first + BLOCK) for first in range(0, len(own), BLOCK))
    i, j = np.nonzero(np.vstack([2 * here[k] @ there.T - lengths > bars[k] for k in blocks]))
    apart = abs(own[i] - donor[j]) + MOTION_WEIGHT * abs(motion[i] - _motion(donor)[j])
    order, nearest = np.argsort(-apart), np.zeros(len(own), int)
    nearest[i[order]] = j[order]  # the last to be written stays
    return np.unique(i[apart < near[i]]), nearest


def _motion(places: Array) -> Array:
    """The way that a closed lap goes in each slot."""
    return np.asarray((np.roll(places, -1) - np.roll(places, 1)) / 2)
