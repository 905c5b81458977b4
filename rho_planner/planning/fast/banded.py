"""The banded Cholesky factorisation, linear in the slots.

It is written out because LAPACK's banded routines make a BLAS call for every row of every
right-hand side, which for bands this narrow costs several times the arithmetic.
Entry [i, k] of a band is the matrix's entry [i, i − k].
"""

from math import sqrt

import numpy as np

from ...model.values import Array
from .compiler import compiled
from .slot import entry


@compiled
def factorise(
    hessian: Array, unknown: Array, boldness: float, damping: Array
) -> tuple[Array, bool]:
    """Sum the slots' Hessians, with a share of their concave parts, and factorise the result.

    `damping` is added to the diagonal. The flag is false if the sum is not positive definite.
    """
    axes = hessian.shape[2] // 3
    size, width = axes * (unknown.max() + 1), axes * (3 if unknown[0] < 0 else 5)
    band, rows = np.zeros((size, width)), np.empty(9, np.int64)
    for n in range(hessian.shape[1]):
        for i in range(3 * axes):
            rows[i] = row = entry(unknown, n, i, axes)
            for j in range(i + 1 if row >= 0 else 0):
                column = rows[j]
                if column >= 0:
                    value = hessian[0, n, i, j] + boldness * hessian[1, n, i, j]
                    band[max(row, column), abs(row - column)] += value
        for axis in range(axes if unknown[n + 1] >= 0 else 0):
            band[axes * unknown[n + 1] + axis, 0] += damping[n]
    for i in range(size):
        reach = min(i, width - 1)
        for k in range(reach, -1, -1):
            rest = band[i, k]
            for m in range(k + 1, reach + 1):
                rest -= band[i, m] * band[i - k, m - k]
            if k > 0:
                band[i, k] = rest * band[i - k, 0]
            elif rest > 0:
                band[i, 0] = 1 / sqrt(rest)  # the diagonal is kept inverted
            else:
                return band, False
    return band, True


@compiled
def forward(factor: Array, gradient: Array, unknown: Array, columns: Array) -> Array:
    """L⁻¹ [columns, g], where g, the sum of the slots' gradients, fills the last column."""
    solved, last = columns.copy(), columns.shape[1] - 1
    for n in range(len(gradient)):
        for k in range(gradient.shape[1]):
            i = entry(unknown, n, k, gradient.shape[1] // 3)
            if i >= 0:
                solved[i, last] += gradient[n, k]
    for i in range(len(factor)):
        row = solved[i]
        for k in range(1, min(i + 1, factor.shape[1])):
            value, earlier = factor[i, k], solved[i - k]
            for column in range(last + 1):
                row[column] -= value * earlier[column]
        for column in range(last + 1):
            # Far from a node's slots its column decays; subnormal numbers would be very slow.
            row[column] = row[column] * factor[i, 0] if abs(row[column]) > 1e-100 else 0.0
    return solved


@compiled
def backward(factor: Array, side: Array, unknown: Array, axes: int) -> Array:
    """L⁻ᵀ side, as a move of every control point: (N + 2, D) m."""
    solved = side.copy()
    for i in range(len(factor) - 1, -1, -1):
        solved[i] *= factor[i, 0]
        for k in range(1, min(i + 1, factor.shape[1])):
            solved[i - k] -= factor[i, k] * solved[i]
    move = np.zeros((len(unknown), axes))
    for k in range(len(unknown)):
        for axis in range(axes if unknown[k] >= 0 else 0):
            move[k, axis] = solved[axes * unknown[k] + axis]
    return move
