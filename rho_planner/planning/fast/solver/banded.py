"""The banded Cholesky factorisation, linear in the slots.

It is written out because LAPACK's banded routines make a BLAS call for every row of every
right-hand side, which for bands this narrow costs several times the arithmetic.

Entry [i, k] of a band is the matrix's entry [i + k, i]. A band has as many spare rows at its end as
it is wide, so that no loop needs to stop short. The last takes what falls on pinned points.
Each loop is also called with the widths of level flight as constants, so that it is unrolled.
"""

from math import sqrt

import numpy as np

from ....model.values import Array
from ...compiler import compiled, inner
from ...geometry.spline import Spline

OPEN, RING = 6, 10  # the band's width in level flight
FADED = 1e-7  # of its greatest entry; beyond a node's last slot its column only decays


class Layout:
    """Where the entries of the slots go among the unknowns."""

    def __init__(self, spline: Spline, axes: int) -> None:
        self.width = axes * (3 if spline.ends else 5)
        self.length = axes * spline.unknowns + self.width
        unknown = spline.unknown[:, None]
        rows = np.where(unknown < 0, self.length - 1, axes * unknown + np.arange(axes))
        self.points = rows = rows.astype(np.uint32)  # (N + 2, D)
        level, up = rows[:, :2], rows[:, 2:]
        self.slots = np.hstack([level[:-2], level[1:-1], level[2:], up[:-2], up[1:-1], up[2:]])


@inner
def _assemble(band: Array, hessian: Array, rows: Array, concave_share: float, entries: int) -> None:
    pinned = len(band) - 1
    for n in range(len(rows)):
        for i in range(entries):
            for j in range(i + 1):
                one, other, k = rows[n, i], rows[n, j], i * (i + 1) // 2 + j
                low, high = (one, other) if one < other else (other, one)
                if high != pinned:
                    band[low, high - low] += hessian[n, 0, k] + concave_share * hessian[n, 1, k]


@inner
def _eliminate(band: Array, width: int) -> bool:
    for i in range(len(band) - width):
        if not band[i, 0] > 0:
            return False
        per_pivot = 1 / band[i, 0]
        for k in range(1, width):
            ratio = band[i, k] * per_pivot
            for m in range(width - k):
                band[i + k, m] -= ratio * band[i, k + m]
            band[i, k] = ratio
        band[i, 0] = sqrt(per_pivot)
    return True


@compiled
def factorise(
    band: Array, hessian: Array, rows: Array, concave_share: float, damping: float, metric: Array
) -> bool:
    """Sum the slots' Hessians, with a share of their concave parts, and factorise them as L D Lᵀ.

    `band` begins as zeros, and ends with D^−½ in place of L's diagonal. `damping` × `metric` is
    added to the diagonal. The answer is false if the sum is not positive definite.
    """
    if rows.shape[1] == 6:
        _assemble(band, hessian, rows, concave_share, 6)
    else:
        _assemble(band, hessian, rows, concave_share, rows.shape[1])
    for i in range(len(band)):
        band[i, 0] += damping * metric[i]
    width = band.shape[1]
    if width == OPEN:
        return _eliminate(band, OPEN)
    return _eliminate(band, RING) if width == RING else _eliminate(band, width)


@inner
def _substitute(band: Array, column: Array, width: int) -> None:
    first, last, size, greatest = 0, len(band) - width, len(band) - width, 0.0
    while first < size and not column[first]:
        first += 1
    while last > first and not column[last - 1]:
        last -= 1
    below, rest = band[first:], column[first:]
    for i in range(size - first):
        value = rest[i]
        for k in range(1, width):
            rest[i + k] -= below[i, k] * value
        rest[i] = value = value * below[i, 0]
        greatest = abs(value) if abs(value) > greatest else greatest
        if i % 16 == 0 and first + i > last:
            left = 0.0
            for k in range(1, width):
                left += abs(rest[i + k])
            if left * below[i, 0] < FADED * greatest:
                break
    column[len(column) - 1] = 0.0


@compiled
def forward(band: Array, gradient: Array, rows: Array, columns: Array) -> None:
    """Turn each of the `columns` c into D^−½ L⁻¹ c. The slots' gradients are added to the last."""
    for n in range(len(rows)):
        for i in range(rows.shape[1]):
            columns[len(columns) - 1, rows[n, i]] += gradient[n, i]
    for k in range(len(columns)):
        if band.shape[1] == OPEN:
            _substitute(band, columns[k], OPEN)
        elif band.shape[1] == RING:
            _substitute(band, columns[k], RING)
        else:
            _substitute(band, columns[k], band.shape[1])


@inner
def _substitute_back(band: Array, side: Array, solved: Array, width: int) -> None:
    for i in range(len(side) - width - 1, -1, -1):
        value, later = -side[i] * band[i, 0], solved[i:]
        for k in range(width - 1, 0, -1):
            value -= band[i, k] * later[k]
        solved[i] = value


@compiled
def _backward(band: Array, side: Array, rows: Array, solved: Array, move: Array) -> None:
    if band.shape[1] == OPEN:
        _substitute_back(band, side, solved, OPEN)
    elif band.shape[1] == RING:
        _substitute_back(band, side, solved, RING)
    else:
        _substitute_back(band, side, solved, band.shape[1])
    for k in range(len(rows)):
        for axis in range(rows.shape[1]):
            move[k, axis] = solved[rows[k, axis]]


def backward(band: Array, side: Array, rows: Array) -> Array:
    """Return −L⁻ᵀ D^−½ side, as a move of every control point: (N + 2, D) m.

    `rows` are the points'.
    """
    _backward(band, side, rows, np.zeros(len(side)), move := np.empty(rows.shape))
    return move
