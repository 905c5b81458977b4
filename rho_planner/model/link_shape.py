"""How every node's link may differ from the model: another exponent, and another antenna.

A shape is one row of numbers: what is added to the exponent, then dB at each of `ANGLES`.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from .channel import NEAREST, Channel, elevation_angle
from .values import Array, norm

ANGLES = np.arange(0.0, 91, 7.5)  # degrees
SIZE = 1 + len(ANGLES)
EXPONENTS = 1.0, 8.0  # the least and the greatest that a scenario can have
PIVOT = 100.0  # m at which another exponent changes nothing
EXPONENT_SPREAD, STEP_SPREAD_DB = 0.7, 2.0  # expected before any reading; from angle to angle


def features(rays: Array) -> Array:
    """Return (..., SIZE): the dB that one unit of each number adds along rays (..., 3) m."""
    angle = np.clip(elevation_angle(rays), ANGLES[0], ANGLES[-1])
    hats = np.maximum(0, 1 - abs(angle[..., None] - ANGLES) / (ANGLES[1] - ANGLES[0]))
    fading = -10 * np.log10(np.maximum(norm(rays), NEAREST) / PIVOT)
    return np.concatenate([fading[..., None], hats], -1)


@cache
def prior_precision() -> Array:
    """Return the (SIZE, SIZE) prior of a shape: a smooth pattern that is nothing on average."""
    steps = np.diff(np.eye(SIZE)[1:], axis=0) / STEP_SPREAD_DB
    rows = np.vstack([np.eye(SIZE)[0] / EXPONENT_SPREAD, steps, np.arange(SIZE) > 0])
    return np.asarray(rows.T @ rows)


def reshaped(channel: Channel, shape: Array) -> Channel:
    """Return a channel with a shape's change of exponent and antenna pattern."""
    if not shape.any():
        return channel
    exponent = float(np.clip(channel.path_loss_exponent + shape[0], *EXPONENTS))
    pattern = channel.pattern
    if shape[1:].any():
        own = np.zeros((1, 2)) if pattern is None else pattern
        angles = np.union1d(own[:, 0], ANGLES)
        pattern = np.column_stack(
            [angles, np.interp(angles, *own.T) + np.interp(angles, ANGLES, shape[1:])]
        )
    snr_at_1m = channel.snr_at_1m * PIVOT ** (exponent - channel.path_loss_exponent)
    return replace(channel, path_loss_exponent=exponent, pattern=pattern, snr_at_1m=snr_at_1m)
