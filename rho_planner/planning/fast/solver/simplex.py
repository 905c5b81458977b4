"""Newton steps for multipliers, which are positive and sum to one."""

import numpy as np

from ....model.values import Array
from ...compiler import compiled, inner


@inner
def simplex_step(
    curvature: Array, slope: Array, multipliers: Array, rank: Array, room: Array, step: Array
) -> None:
    """Find the relative change of multipliers that minimises a quadratic and keeps their sum.

    Gauss's elimination on the upper triangle, in `room` (L + 3, L). Two nodes far apart never
    share a slot, so with the nodes ranked along the route, most rows end early.
    """
    nodes = len(multipliers)
    free, even, ends = room[nodes], room[nodes + 1], room[nodes + 2]
    for i in range(nodes):
        free[rank[i]], even[rank[i]], ends[i], row = slope[i], multipliers[i], i + 1, room[i, i:]
        for k in range(len(row)):
            row[k] = 0.0
    for i in range(nodes):
        row = curvature[i, i:]
        for k in range(len(row)):
            if row[k]:
                a, b = (rank[i], rank[i + k]) if rank[i] < rank[i + k] else (rank[i + k], rank[i])
                room[a, b], ends[a] = row[k], b + 1.0 if b >= ends[a] else ends[a]
    for i in range(nodes):
        room[i, i], end = 1 / room[i, i], int(ends[i])
        for j in range(i + 1, end):
            if room[i, j]:
                ratio, row, pivots = room[i, j] * room[i, i], room[j, j:end], room[i, j:end]
                for k in range(len(row)):
                    row[k] -= ratio * pivots[k]
                free[j], even[j] = free[j] - ratio * free[i], even[j] - ratio * even[i]
                ends[j] = ends[i] if ends[i] > ends[j] else ends[j]
    for i in range(nodes - 1, -1, -1):
        one, other = free[i], even[i]
        for j in range(i + 1, int(ends[i])):
            one, other = one - room[i, j] * free[j], other - room[i, j] * even[j]
        free[i], even[i] = one * room[i, i], other * room[i, i]
    drift = along = 0.0
    for i in range(nodes):
        drift, along = (
            drift + multipliers[i] * free[rank[i]],
            along + multipliers[i] * even[rank[i]],
        )
    for i in range(nodes):
        step[i] = even[rank[i]] * (drift / along) - free[rank[i]]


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
def multiplier_step(
    gram: Array, weight: float, curvature: Array, slope: Array, multipliers: Array, rank: Array
) -> Array:
    """Return `simplex_step` for the curvature gram + weight × curvature.

    `gram` may be the larger.
    """
    nodes = len(multipliers)
    whole, room, step = np.empty((nodes, nodes)), np.empty((nodes + 3, nodes)), np.empty(nodes)
    for i in range(nodes):
        for j in range(i, nodes):
            whole[i, j] = gram[i, j] + weight * curvature[i, j]
    simplex_step(whole, slope, multipliers, rank, room, step)
    return step


@compiled
def along_step(
    points: Array, move: Array, multipliers: Array, step: Array, length: float
) -> tuple[Array, Array]:
    """Return the points and the multipliers so far along a step."""
    moved, moved_multipliers = np.empty(points.shape), np.empty(len(multipliers))
    for k in range(len(points)):
        for axis in range(points.shape[1]):
            moved[k, axis] = points[k, axis] + length * move[k, axis]
    move_multipliers(multipliers, step, length, moved_multipliers)
    return moved, moved_multipliers
