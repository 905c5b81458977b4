"""Orders in which to visit the nodes: travelling-salesman tours, by iterated local search."""

import numpy as np

from ...model.values import Array, norm
from ..compiler import compiled, inner

KICKED = 50  # points of a path within which a kick cuts it; a wider one is slow to mend


@inner
def _reverse(order: Array, first: int, last: int) -> None:
    while first < last:
        order[first], order[last] = order[last], order[first]
        first, last = first + 1, last - 1


@compiled
def _swap_runs(order: Array, first: int, middle: int, last: int) -> None:
    """Exchange the neighbouring runs first..middle and middle + 1..last."""
    _reverse(order, first, middle)
    _reverse(order, middle + 1, last)
    _reverse(order, first, last)


@compiled
def _shorten(order: Array, distance: Array, unsettled: Array) -> float:
    """Improve a path with fixed ends in place, by 2-opt and Or-opt moves. Return its length."""
    improved, end = True, len(order) - 1
    while improved:
        improved = False
        for i in range(end):
            a, b = order[i], order[i + 1]
            if not (unsettled[a] or unsettled[b]):
                continue
            for j in range(end):
                c, d = order[j], order[j + 1]
                if j == i:
                    continue
                cut = distance[a, b] + distance[c, d] - 1e-6
                moved = distance[a, c] + distance[b, d] < cut
                if moved:
                    _reverse(order, min(i, j) + 1, max(i, j))
                for k in range(i + 1, min(i + 4, end)):  # move the run i + 1..k between c and d
                    if moved or i <= j <= k:
                        break
                    e, f = order[k], order[k + 1]
                    moved = distance[a, f] + distance[b, c] + distance[e, d] < cut + distance[e, f]
                    if moved:
                        unsettled[e] = unsettled[f] = True
                        if j > k:
                            _swap_runs(order, i + 1, k, j)
                        else:
                            _swap_runs(order, j + 1, i, k)
                if moved:
                    unsettled[b] = unsettled[c] = unsettled[d] = unsettled[a] = improved = True
                    break
            else:
                unsettled[a] = False
    length = 0.0
    for i in range(end):
        length += distance[order[i], order[i + 1]]
    return length


def short_paths(points: Array, count: int, rng: np.random.Generator) -> list[Array]:
    """Return up to `count` different orders from the first point to the last, shortest first."""
    return _short_orders(norm(points[:, None] - points), rng)[:count]


def shortest_order(distance: Array, rng: np.random.Generator) -> Array:
    """Return a short order from the first row of a matrix of distances to the last."""
    return _short_orders(distance, rng)[0]


def _short_orders(distance: Array, rng: np.random.Generator) -> list[Array]:
    size = len(distance)
    best = np.arange(size)
    shortest = _shorten(best, distance, np.ones(size, bool))
    found = {round(shortest, 3): best}
    kicks = min(6 * (size - 3), 500) if size > 3 else 0
    cuts = np.sort(rng.integers(1, min(max(size - 1, 2), KICKED), (kicks, 3)))
    if size > KICKED + 1:
        cuts += rng.integers(size - KICKED, size=(kicks, 1))
    for first, middle, last in cuts.tolist():
        order, unsettled = best.copy(), np.zeros(size, bool)
        unsettled[order[[first - 1, first, middle, middle + 1, last, last + 1]]] = True
        _swap_runs(order, first, middle, last)
        length = _shorten(order, distance, unsettled)
        found.setdefault(round(length, 3), order)
        if length < shortest:
            best, shortest = order, length
    return [found[length] for length in sorted(found)]
