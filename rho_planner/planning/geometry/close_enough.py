"""The close-enough travelling-salesman problem: the shortest path that touches each of some discs.

A path holds only the discs at which it bends; its legs cross the others. Ruin and recreate, under
simulated annealing, improves it. Places are east + i·north.
"""

# ruff: noqa: NPY002 (in a kernel these are numba's own random numbers, apart from numpy's)

from math import log, sqrt

import numpy as np

from ...model.values import Array
from ..compiler import compiled, inner
from .tours import shortest_order

TRIALS, MOST_TRIALS = 60, 12_000  # for each disc, and in all
MOST_REMOVED = 10
HOT, COLD = 0.1, 0.003  # the temperature, as a share of a mean leg
TOUCHING = 1e-6  # m


@inner
def _length(vector: complex) -> float:
    return sqrt(vector.real**2 + vector.imag**2)


@inner
def _foot(start: complex, end: complex, centre: complex) -> complex:
    """The point of a leg that is nearest to a centre."""
    leg, out = end - start, centre - start
    along = (leg.real * out.real + leg.imag * out.imag) / (leg.real**2 + leg.imag**2 + 1e-18)
    return start + leg * (0.0 if along < 0 else 1.0 if along > 1 else along)


@inner
def _bend(start: complex, end: complex, centre: complex, radius: float) -> tuple[complex, float]:
    """The point of a disc through which the way from start to end is shortest, and that length."""
    best = _foot(start, end, centre)
    gap = _length(best - centre)
    if gap <= radius:
        return best, _length(end - start)
    out, least = (best - centre) * (1 / gap), np.inf
    for _ in range(3):  # at the optimum, the radius bisects the bend
        place = centre + radius * out
        back, on = _length(start - place) + 1e-9, _length(end - place) + 1e-9
        if back + on < least:
            best, least = place, back + on
        divider = start + (end - start) * (back / (back + on)) - centre
        out = divider * (1 / (_length(divider) + 1e-12))
    return best, least


@inner
def _remove(order: Array, places: Array, count: int, at: int) -> int:
    for k in range(at, count - 1):
        order[k], places[k] = order[k + 1], places[k + 1]
    return count - 1


@inner
def _tighten(
    order: Array, places: Array, first: int, last: int, centres: Array, radii: Array
) -> None:
    """Move each of some bends to its best point, given its neighbours."""
    for k in range(first, last):
        before, after, disc = places[k - 1], places[k + 1], order[k]
        place, length = _bend(before, after, centres[disc], radii[disc])
        if length < _length(places[k] - before) + _length(after - places[k]):
            places[k] = place


@inner
def _furthest_missed(places: Array, count: int, centres: Array, radii: Array, legs: Array) -> int:
    """A disc that the path misses by much, or −1. `legs` remembers where each was touched."""
    chosen, widest = -1, 0.0
    for disc in range(len(legs)):
        centre, least, reach = centres[disc], np.inf, (radii[disc] + TOUCHING) ** 2
        for turn in range(count - 1):
            leg = (legs[disc] + ((turn + 1) // 2 if turn % 2 else count - 1 - turn // 2)) % (
                count - 1
            )
            gap = _foot(places[leg], places[leg + 1], centre) - centre
            least = min(least, gap.real**2 + gap.imag**2)
            if least <= reach:
                legs[disc] = leg
                break
        if least > reach:
            missed = (sqrt(least) - radii[disc]) * np.random.random()
            if missed >= widest:
                chosen, widest = disc, missed
    return chosen


@inner
def _recreate(
    order: Array,
    places: Array,
    count: int,
    centres: Array,
    radii: Array,
    detours: Array,
    legs: Array,
) -> int:
    """Add bends until every disc is touched. Returns their number, or 0 if there is no room."""
    while count < len(order):
        disc = _furthest_missed(places, count, centres, radii, legs)
        if disc < 0:
            return count
        at, best, least = 0, 0j, np.inf
        for k in range(1, count):
            before, after, a, b = places[k - 1], places[k], order[k - 1], order[k]
            now = _length(after - before) + detours[a, b] - detours[a, disc] - detours[disc, b]
            if (
                _length(centres[disc] - before) * 2 - 2 * radii[disc] - 2 * _length(after - before)
                < least
            ):
                place, length = _bend(before, after, centres[disc], radii[disc])
                if length - now < least:
                    at, best, least = k, place, length - now
        for k in range(count, at, -1):
            order[k], places[k] = order[k - 1], places[k - 1]
        order[at], places[at], count = disc, best, count + 1
        for _ in range(2):
            _tighten(order, places, max(at - 2, 1), min(at + 3, count - 1), centres, radii)
    return 0


@inner
def _ruin(order: Array, places: Array, count: int, centre: complex) -> int:
    """Remove the bends nearest to a place. At times, first join two strands the other way."""
    if count > 4 and np.random.random() < 0.3:
        one, other, least = 1 + int(np.random.random() * (count - 2)), 0, np.inf
        for k in range(1, count - 1):
            apart = _length(places[k] - places[one]) * (0.3 + np.random.random())
            if abs(k - one) > 2 and apart < least:
                other, least = k, apart
        centre, low, high = places[one], min(one, other) + 1, max(one, other)
        while other and low < high:
            order[low], order[high] = order[high], order[low]
            places[low], places[high] = places[high], places[low]
            low, high = low + 1, high - 1
    for _ in range(min(1 + int(np.random.random() * MOST_REMOVED), count - 2)):
        at, least = 0, np.inf
        for k in range(1, count - 1):
            if _length(places[k] - centre) < least:
                at, least = k, _length(places[k] - centre)
        count = _remove(order, places, count, at)
    return count


@compiled
def anneal_path(
    order: Array,
    places: Array,
    centres: Array,
    radii: Array,
    detours: Array,
    room: tuple[Array, Array, Array],
    trials: int,
    seed: int,
) -> int:
    """Improve a path in place, and return the number of its points.

    Row 0 of `order` and `places` holds the path, and gets the best; rows 1 and 2 are room to work.
    """
    np.random.seed(seed)
    discs, (legs, counts, lengths) = len(centres) - 2, room
    counts[0], lengths[0], lengths[1], source = discs + 2, np.inf, np.inf, 0
    for trial in range(trials):
        count, new, points = counts[source], order[2], places[2]
        for k in range(count):
            new[k], points[k] = order[source, k], places[source, k]
        if trial > 10:
            count = _ruin(new, points, count, centres[int(np.random.random() * discs)])
        _tighten(new, points, 1, count - 1, centres, radii)
        for k in range(count - 2, 0, -1):
            foot = _foot(points[k - 1], points[k + 1], centres[new[k]])
            if _length(foot - centres[new[k]]) < radii[new[k]]:
                count = _remove(new, points, count, k)
        count, length = _recreate(new, points, count, centres, radii, detours, legs), 0.0
        for k in range(1, count):
            length += _length(points[k] - points[k - 1]) + detours[new[k - 1], new[k]]
        temperature = HOT * (COLD / HOT) ** (trial / trials) * length / max(count, 1)
        for row in range(2):
            if count and length < lengths[row] - row * temperature * log(np.random.random()):
                counts[row], lengths[row], source = count, length, 1
                for k in range(count):
                    order[row, k], places[row, k] = new[k], points[k]
    return int(counts[0])


def close_enough_path(
    ends: Array, centres: Array, radii: Array, detours: Array, seed: int
) -> tuple[Array, Array]:
    """Return the order in which a short path between two ends touches the discs, and where.

    `detours` is the m that zones add between any two of the centres, and then of the ends.
    """
    discs, stops = len(centres), np.append(centres, ends)
    rows = np.r_[discs, :discs, discs + 1]
    distance = (abs(stops[:, None] - stops) + detours)[np.ix_(rows, rows)]
    order, places = np.zeros((3, 2 * discs + 8), int), np.zeros((3, 2 * discs + 8), complex)
    order[0, : discs + 2] = rows[shortest_order(distance, np.random.default_rng(seed))]
    places[0, : discs + 2] = stops[order[0, : discs + 2]]
    trials = min(TRIALS * discs, MOST_TRIALS)
    room = np.zeros(discs, np.int64), np.zeros(3, np.int64), np.empty(3)
    count = anneal_path(order, places, stops, np.append(radii, [0, 0]), detours, room, trials, seed)
    path = places[0, :count]
    legs, out = np.diff(path), centres[:, None] - path[:-1]
    along = np.clip((out * legs.conj()).real / (abs(legs) ** 2 + 1e-18), 0, 1)
    leg = abs(out - along * legs).argmin(1)
    along = along[np.arange(discs), leg]
    return np.argsort(leg + along, kind="stable"), path[leg] + along * legs[leg]
