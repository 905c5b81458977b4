"""Bounds on a bilinear ground from above and below, on other cells than its own."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...model.values import Array
from .mosaic import Mosaic

STRIP = 2_000_000  # cells that are read at once


class Bounds(NamedTuple):
    """Two bilinear surfaces, in m and NaN for a void, between which the true ground lies."""

    low: Array
    high: Array


def thinned(mosaic: Mosaic, first: Array, count: Array, stride: Array) -> Bounds:
    """Return bounds on every `stride`-th cell from `first`, for `count` strides."""
    if (stride == 1).all():
        return Bounds(ground := mosaic.read(first, count + 1), ground)
    across, down = stride
    kept = np.empty(count[::-1] + 1, np.float32)
    below, above = np.empty((2, *count[::-1]), np.float32)
    step = max(1, STRIP // (count[0] * across * down))
    for row in range(0, count[1], step):
        rows = min(step, count[1] - row)
        ground = mosaic.read(first + np.array([0, row * down]), stride * [count[0], rows] + 1)
        kept[row : row + rows + 1] = corners = ground[::down, ::across]
        excess = ground[:-1, :-1] - _subdivided(_subdivided(corners.T, across).T, down)
        blocks = excess.reshape(rows, down, -1, across)
        below[row : row + rows], above[row : row + rows] = (
            -blocks.min(1).min(2),
            blocks.max(1).max(2),
        )
    return Bounds(kept - _most_at_corners(below), kept + _most_at_corners(above))


def _subdivided(values: Array, parts: int) -> Array:
    """Linear between the rows, without the last."""
    shares = np.arange(parts, dtype=np.float32)[:, None] / np.float32(parts)
    between = values[:-1, None] + shares * np.diff(values, axis=0)[:, None]
    return np.asarray(between.reshape(-1, values.shape[1]))


def _most_at_corners(blocks: Array) -> Array:
    padded = np.pad(blocks, 1)
    rows = np.maximum(padded[1:], padded[:-1])
    return np.asarray(np.maximum(rows[:, 1:], rows[:, :-1]))


def resampled(bounds: Bounds, where: Array) -> Bounds:
    """Return bounds on a grid no coarser than theirs, at rows and columns (2, X, Y)."""
    steps = np.array([abs(np.diff(where[:, :2, :2], axis=axis)).max((1, 2)) for axis in (1, 2)])

    def above(ground: Array) -> Array:
        linear = ndimage.map_coordinates(ground, where, float, order=1, cval=np.nan)
        return np.asarray(linear + ndimage.map_coordinates(_bulge(ground, steps), where, order=0))

    return Bounds(-above(-bounds.low), above(bounds.high))


def _bulge(ground: Array, steps: Array) -> Array:
    """The most by which the ground can rise above a new grid near each cell, in m.

    A step of the new grid crosses `steps` rows and columns, one line of them for each of its axes.
    Where the slope drops by s, a chord of length c misses by at most s c / 4.
    """
    reach = 1.01 * steps.sum(0)
    near = (reach + 0.5).astype(int)  # cells
    twist = np.pad(abs(np.diff(np.diff(ground, axis=0), axis=1)), (0, 1))
    bulge = steps.prod(1).sum() * ndimage.maximum_filter(np.nan_to_num(twist), 2 * near + 3)
    for axis, other in enumerate(np.eye(2, dtype=int)[::-1]):
        crest = np.pad(-np.diff(ground, 2, axis), np.outer(1 - other, [1, 1]))
        bulge += reach[axis] * ndimage.maximum_filter(np.fmax(crest, 0), 2 * (near + other) + 1)
    return np.asarray(bulge / 4)
