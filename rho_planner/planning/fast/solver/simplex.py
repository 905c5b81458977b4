"""Newton steps for multipliers, which are positive and sum to one.

A step is the relative change of the multipliers that minimises a quadratic and keeps their sum.
The quadratic's curvature is that of the schedule's dual: a diagonal, less the product of their
couplings for every two nodes that share a slot.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from ....model.values import Array
from ...compiler import compiled, inner

# The diagonal; where each slot's entries begin; and each entry's node and coupling.
Curvature = tuple[Array, Array, Array, Array]
MANY = 130  # nodes, beyond which an elimination costs more than conjugate gradients
RESIDUAL = 1e-3  # of its first square, at which conjugate gradients end
SPARE_ROWS = 4


@inner
def _add_curvature(matrix: Array, weight: float, curvature: Curvature, rank: Array) -> None:
    """Add to the upper triangle, with the nodes in the order of their rank."""
    diagonal, first, candidates, couplings = curvature
    for i in range(len(diagonal)):
        matrix[rank[i], rank[i]] += weight * diagonal[i]
    for n in range(len(first) - 1):
        for k in range(first[n] + 1, first[n + 1]):
            for m in range(first[n], k if couplings[k] else first[n]):
                a, b = rank[candidates[k]], rank[candidates[m]]
                matrix[a if a < b else b, b if a < b else a] -= weight * couplings[k] * couplings[m]


@inner
def _eliminate(room: Array, slope: Array, multipliers: Array, rank: Array, step: Array) -> None:
    """Gauss's elimination on the upper triangle in `room`, which has spare rows below it.

    Two nodes far apart never share a slot, so with the nodes ranked along the route, most rows
    end early.
    """
    nodes = len(multipliers)
    free, even, ends = room[nodes], room[nodes + 1], room[nodes + 2]
    for i in range(nodes):
        free[rank[i]], even[rank[i]] = slope[i], multipliers[i]
    for i in range(nodes):
        end = nodes
        while end > i + 1 and not room[i, end - 1]:
            end -= 1
        room[i, i], ends[i] = 1 / room[i, i], end
        for j in range(i + 1, end):
            if room[i, j]:
                ratio, row, pivots = room[i, j] * room[i, i], room[j, j:end], room[i, j:end]
                for k in range(len(row)):
                    row[k] -= ratio * pivots[k]
                free[j], even[j] = free[j] - ratio * free[i], even[j] - ratio * even[i]
    for i in range(nodes - 1, -1, -1):
        one, other = free[i], even[i]
        for j in range(i + 1, int(ends[i])):
            one, other = one - room[i, j] * free[j], other - room[i, j] * even[j]
        free[i], even[i] = one * room[i, i], other * room[i, i]
    drift = along = 0.0
    for i in range(nodes):
        drift += multipliers[i] * free[rank[i]]
        along += multipliers[i] * even[rank[i]]
    for i in range(nodes):
        step[i] = even[rank[i]] * (drift / along) - free[rank[i]]


@inner
def _multiply(curvature: Curvature, vector: Array, product: Array) -> None:
    diagonal, first, candidates, couplings = curvature
    for i in range(len(vector)):
        product[i] = diagonal[i] * vector[i]
    for n in range(len(first) - 1):
        total = 0.0
        for k in range(first[n], first[n + 1]):
            total += couplings[k] * vector[candidates[k]]
        for k in range(first[n], first[n + 1]):
            product[candidates[k]] -= couplings[k] * (total - couplings[k] * vector[candidates[k]])


@inner
def _conjugate_gradients(
    curvature: Curvature, slope: Array, multipliers: Array, room: Array, step: Array
) -> None:
    """Preconditioned by the diagonal, and projected so that the sum is kept."""
    nodes, diagonal = len(multipliers), curvature[0]
    residual, direction, product, inverse = room[0], room[1], room[2], room[3]
    weight = length = last = first = 0.0
    for i in range(nodes):
        residual[i], inverse[i] = -slope[i], 1 / diagonal[i]
        step[i] = direction[i] = product[i] = 0.0
        weight += multipliers[i] ** 2 * inverse[i]
    for iteration in range(nodes):
        drift = square = bend = 0.0
        for i in range(nodes):
            step[i] += length * direction[i]
            residual[i] -= length * product[i]
            drift += multipliers[i] * residual[i] * inverse[i]
        for i in range(nodes):
            residual[i] -= drift / weight * multipliers[i]
            square += residual[i] ** 2 * inverse[i]
        if not square > RESIDUAL * first:
            return
        kept, first, last = (square / last, first, square) if iteration else (0.0, square, square)
        for i in range(nodes):
            direction[i] = residual[i] * inverse[i] + kept * direction[i]
        _multiply(curvature, direction, product)
        for i in range(nodes):
            bend += direction[i] * product[i]
        length = square / bend


def room_for(nodes: int) -> Array:
    """Return the room in which `simplex_step` works."""
    return np.empty((SPARE_ROWS + (0 if nodes > MANY else nodes), nodes))


@inner
def simplex_step(
    curvature: Curvature, slope: Array, multipliers: Array, rank: Array, room: Array, step: Array
) -> None:
    """Find the step for a curvature and a slope."""
    nodes = len(multipliers)
    if nodes > MANY:
        _conjugate_gradients(curvature, slope, multipliers, room, step)
        return
    for i in range(nodes):
        for j in range(nodes):
            room[i, j] = 0.0
    _add_curvature(room, 1.0, curvature, rank)
    _eliminate(room, slope, multipliers, rank, step)


@compiled
def _step_with_gram(
    gram: Array,
    weight: float,
    curvature: Curvature,
    slope: Array,
    multipliers: Array,
    rank: Array,
    room: Array,
    step: Array,
) -> None:
    """With over MANY nodes it only adds the curvature to `room`."""
    nodes = 0 if len(step) > MANY else len(step)
    for i in range(nodes):
        for j in range(nodes):
            room[rank[i], rank[j]] = gram[i, j]
    _add_curvature(room, weight, curvature, rank)
    if nodes:
        _eliminate(room, slope, multipliers, rank, step)


def multiplier_step(
    gram: Array, weight: float, curvature: Curvature, slope: Array, multipliers: Array, rank: Array
) -> Array:
    """Return the step for the curvature gram + weight × curvature. `gram` may be the larger."""
    nodes = len(multipliers)
    room, step = np.empty((nodes + SPARE_ROWS, nodes)), np.empty(nodes)
    if nodes <= MANY:
        _step_with_gram(gram, weight, curvature, slope, multipliers, rank, room, step)
        return step
    room[:nodes], rank = gram[:nodes, :nodes], np.arange(nodes, dtype=rank.dtype)
    _step_with_gram(gram, weight, curvature, slope, multipliers, rank, room, step)
    sides = np.array([slope, multipliers]).T
    free, even = dposv(room[:nodes].T, sides, lower=True, overwrite_a=True)[1].T
    return np.asarray(even * (multipliers @ free) / (multipliers @ even) - free)


@inner
def move_multipliers(multipliers: Array, step: Array, length: float, moved: Array) -> None:
    """Apply a relative step to the multipliers. A fall divides, so that none reaches zero."""
    total = 0.0
    for i in range(len(multipliers)):
        change = length * step[i]
        moved[i] = multipliers[i] * (1 + change if change > 0 else 1 / (1 - change))
        total += moved[i]
    for i in range(len(multipliers)):
        moved[i] /= total


@compiled
def _along_step(
    points: Array,
    move: Array,
    multipliers: Array,
    step: Array,
    length: float,
    moved: Array,
    moved_multipliers: Array,
) -> None:
    for k in range(len(points)):
        for axis in range(points.shape[1]):
            moved[k, axis] = points[k, axis] + length * move[k, axis]
    move_multipliers(multipliers, step, length, moved_multipliers)


def along_step(
    points: Array, move: Array, multipliers: Array, step: Array, length: float
) -> tuple[Array, Array]:
    """Return the points and the multipliers so far along a step."""
    moved = np.empty(points.shape), np.empty(len(multipliers))
    _along_step(points, move, multipliers, step, length, *moved)
    return moved
