"""Functions of three variables that are given by tables, made smooth as quadratic B-splines.

A user's own functions come to the compiled terms in this form.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....model.values import Array
from ...compiler import inner

Three = tuple[float, float, float]


class Table(NamedTuple):
    """Samples of several functions on one even grid. An axis with one sample has no effect."""

    first: Three
    per_step: Three
    samples: Array  # [function, i, j, k]

    @classmethod
    def on(cls, axes: Sequence[Array], samples: Array) -> "Table":
        """Return the table of samples on three evenly spaced axes."""
        x, y, z = (float(axis[0]) for axis in axes)
        u, v, w = (1 / float(axis[1] - axis[0]) if len(axis) > 1 else 0.0 for axis in axes)
        return cls((x, y, z), (u, v, w), np.ascontiguousarray(samples, float))


NO_TABLE = Table.on([np.zeros(1)] * 3, np.zeros((0, 1, 1, 1)))


@inner
def _weights(table: Table, axis: int, x: float) -> tuple[int, Three, Three, Three]:
    """The first of three samples, and their weights in the value, the slope and the curvature.

    Beyond the last sample the function goes straight on.
    """
    per_step, count = table.per_step[axis], table.samples.shape[axis + 1]
    if count == 1:
        return 0, (1.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    place = (x - table.first[axis]) * per_step
    within = min(place, count - 1.0) if place > 0 else 0.0
    k = min(max(int(within + 0.5), 1), count - 2)
    u, beyond = within - k, place - within
    a, c = u - 0.5, u + 0.5
    before, after = a * (a / 2 + beyond), c * (c / 2 + beyond)
    bend = 0.0 if beyond else per_step**2
    slopes = a * per_step, -2 * u * per_step, c * per_step
    return k - 1, (before, 1 - before - after, after), slopes, (bend, -2 * bend, bend)


@inner
def interpolate(table: Table, row: int, x: float, y: float, z: float) -> tuple[float, Three, Three]:
    """Return one function's value, and its slope and its curvature along each axis."""
    i, at_x, by_x, on_x = _weights(table, 0, x)
    j, at_y, by_y, on_y = _weights(table, 1, y)
    k, at_z, by_z, on_z = _weights(table, 2, z)
    samples = table.samples
    value = dx = dy = dz = dxx = dyy = dzz = 0.0
    for m in range(min(samples.shape[2], 3)):
        for n in range(min(samples.shape[3], 3)):
            a = samples[row, i, j + m, k + n]
            b, c = samples[row, i + 1, j + m, k + n], samples[row, i + 2, j + m, k + n]
            line, weight = at_x[0] * a + at_x[1] * b + at_x[2] * c, at_y[m] * at_z[n]
            value += weight * line
            dx += weight * (by_x[0] * a + by_x[1] * b + by_x[2] * c)
            dxx += weight * on_x[0] * (a - 2 * b + c)
            dy, dyy = dy + by_y[m] * at_z[n] * line, dyy + on_y[m] * at_z[n] * line
            dz, dzz = dz + at_y[m] * by_z[n] * line, dzz + at_y[m] * on_z[n] * line
    return value, (dx, dy, dz), (dxx, dyy, dzz)


@inner
def interpolate_along_x(table: Table, row: int, x: float) -> float:
    """Return the value alone, of a table whose other axes have no effect. That is quicker."""
    (i, (a, b, c), _, _), samples = _weights(table, 0, x), table.samples
    return float(
        a * samples[row, i, 0, 0] + b * samples[row, i + 1, 0, 0] + c * samples[row, i + 2, 0, 0]
    )
