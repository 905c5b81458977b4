"""The banded Cholesky factorisation, linear in the slots.

It is written out because LAPACK's banded routines make a BLAS call for every row of every
right-hand side, which for bands this narrow costs several times the arithmetic.
Entry [i, k] of a band is the matrix's entry [i, i − k].
"""

from math import sqrt

import numpy as np

from ...model.values import Array
from .compiler import compiled


@compiled
def factorise(
    hessian: Array, unknown: Array, boldness: float, damping: Array
) -> tuple[Array, bool]:
    """Sum the slots' Hessians, with a share of their concave parts, and factorise the result.

    `damping` is added to the diagonal. The flag is false if the sum is not positive definite.
    """
    size, width = 2 * unknown.max() + 2, 6 if unknown[0] < 0 else 10
    band = np.zeros((size, width))
    for n in range(hessian.shape[1]):
        for i in range(6):
            for j in range(i + 1):
                row, column = 2 * unknown[n + i // 2] + i % 2, 2 * unknown[n + j // 2] + j % 2
                if row >= 0 and column >= 0:
                    entry = hessian[0, n, i, j] + boldness * hessian[1, n, i, j]
                    band[max(row, column), abs(row - column)] += entry
        if unknown[n + 1] >= 0:
            band[2 * unknown[n + 1], 0] += damping[n]
            band[2 * unknown[n + 1] + 1, 0] += damping[n]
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
        for k in range(3):
            if unknown[n + k] >= 0:
                solved[2 * unknown[n + k], last] += gradient[n, k].real
                solved[2 * unknown[n + k] + 1, last] += gradient[n, k].imag
    for i in range(len(factor)):
        row = solved[i]
        for k in range(1, min(i + 1, factor.shape[1])):
            entry, earlier = factor[i, k], solved[i - k]
            for column in range(last + 1):
                row[column] -= entry * earlier[column]
        for column in range(last + 1):
            # Far from a node's slots its column decays; subnormal numbers would be very slow.
            row[column] = row[column] * factor[i, 0] if abs(row[column]) > 1e-100 else 0.0
    return solved


@compiled
def backward(factor: Array, side: Array, unknown: Array) -> Array:
    """L⁻ᵀ side, as a move of every control point."""
    solved = side.copy()
    for i in range(len(factor) - 1, -1, -1):
        solved[i] *= factor[i, 0]
        for k in range(1, min(i + 1, factor.shape[1])):
            solved[i - k] -= factor[i, k] * solved[i]
    move = np.zeros(len(unknown), np.complex128)
    for k in range(len(unknown)):
        if unknown[k] >= 0:
            move[k] = complex(solved[2 * unknown[k]], solved[2 * unknown[k] + 1])
    return move
