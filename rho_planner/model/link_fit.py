"""Fits the links to measured snr: a regression in dB, in which the lowest readings are censored."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from . import link_shape
from .channel import Channel
from .link_shape import SIZE
from .values import Array, to_db

FOLDS = 5  # stretches of the flight, each foretold from the others
GAIN_SPREAD_DB = 10.0  # expected of the nodes about their mean, before any reading
WORTH_A_PATTERN = 0.98  # of the error on unseen stretches


class Readings(NamedTuple):
    """In the order in which they were taken."""

    positions: Array  # (R, 3) m
    nodes: Array  # (R,) the number of each one's node
    snr_db: Array  # (R,) with the gap taken off, as in the model


@dataclass(frozen=True, eq=False)
class LinkFit:
    shape: Array  # see `link_shape`
    gains_db: Array  # (L,) on top of the channel's
    scatter_db: float
    floor_db: float  # −inf for none
    exponent_doubt: float  # standard errors, from leaving out each stretch
    gain_doubts_db: Array
    # RMS dB between readings and forecasts, each raised to the floor, where either is above it.
    error_before: float
    error_seen: float
    error_unseen: float


def fit_links(channel: Channel, readings: Readings, floor_db: float) -> LinkFit:
    """An antenna pattern is fitted only if it foretells unseen stretches better."""
    plain, patterned = (_fit(channel, readings, floor_db, size) for size in (1, SIZE))
    return patterned if patterned.error_unseen < WORTH_A_PATTERN * plain.error_unseen else plain


def find_floor(snr_db: Array) -> float:
    """The level, in dB, at or below which readings pile up; −inf if they do not."""
    least = float(snr_db.min())

    def density(at: Array) -> Array:
        return np.asarray(np.exp(-(((at[:, None] - snr_db) / 0.7) ** 2) / 2).sum(1))

    at_least, next_up = (snr_db == least).sum(), np.unique(snr_db, return_counts=True)[1][1:3]
    if at_least >= 5 and at_least > 2 * next_up.max(initial=0):
        return least
    # A noisy floor is a narrow peak among the lowest readings, with a few strays below it.
    levels = np.percentile(snr_db, 3) + np.arange(0, 20, 0.25)
    heights = density(levels)
    top = int(np.argmax(heights[: len(levels) * 3 // 5]))
    if not len(fallen := np.flatnonzero(heights[top:] < heights[top] / 5)):
        return -np.inf
    peak, floor = levels[top], levels[top + fallen[0]]
    in_pile, below = (abs(snr_db - peak) <= floor - peak).mean(), (snr_db <= floor).mean()
    is_pile = floor - peak < 6 and in_pile > max(0.05, 0.6 * below) and below < 0.9
    return float(floor) if is_pile else -np.inf


def _fit(channel: Channel, readings: Readings, floor: float, size: int) -> LinkFit:
    positions, nodes, measured = readings
    count, modelled = len(channel.sites), to_db(channel.snr_of(positions, nodes))
    heard, column = np.unique(nodes, return_inverse=True)
    shapes = link_shape.features(channel.sight(positions, nodes))[:, :size]
    # The columns are the shape, a gain for all, and each node's own.
    design = np.column_stack([shapes, np.ones(len(nodes)), np.eye(len(heard))[column]])
    precision = np.diag([0.0] * (size + 1) + [GAIN_SPREAD_DB**-2] * len(heard))
    precision[:size, :size] = link_shape.prior_precision()[:size, :size]
    excess, is_censored = np.maximum(measured, floor) - modelled, measured <= floor
    whole, scatter = _censored_regression(design, excess, is_censored, precision)
    stretch, unseen, parts = np.arange(len(nodes)) * FOLDS // len(nodes), np.zeros(len(nodes)), []
    for fold in range(FOLDS):
        kept = stretch != fold
        parts.append(
            _censored_regression(design[kept], excess[kept], is_censored[kept], precision)[0]
        )
        unseen[~kept] = design[~kept] @ parts[-1]

    def error(correction: Array | float) -> float:
        miss = np.maximum(modelled + correction, floor) - np.maximum(measured, floor)
        return float(np.sqrt((miss**2).sum() / max(np.count_nonzero(miss), 1)))

    def gains(weights: Array) -> Array:
        return np.asarray(weights[size] + np.bincount(heard, weights[size + 1 :], count))

    jackknife = np.sqrt(FOLDS - 1)
    doubts = np.where(
        np.isin(np.arange(count), heard),
        jackknife * np.std([gains(part) for part in parts], 0),
        np.inf,
    )
    return LinkFit(
        shape=np.pad(whole[:size], (0, SIZE - size)),
        gains_db=gains(whole),
        scatter_db=scatter,
        floor_db=floor,
        exponent_doubt=float(jackknife * np.std(parts, 0)[0]),
        gain_doubts_db=doubts,
        error_before=error(0.0),
        error_seen=error(design @ whole),
        error_unseen=error(unseen),
    )


def _censored_regression(
    design: Array, values: Array, is_censored: Array, precision: Array
) -> tuple[Array, float]:
    """Tobin's model: the likeliest weights and scatter. A censored value is only an upper bound."""
    normal = design.T @ design / 25 + precision + 1e-9 * np.eye(len(precision))
    whitening = np.linalg.inv(np.linalg.cholesky(normal)).T

    def cost(unknowns: Array) -> tuple[float, Array]:
        weights, scatter = whitening @ unknowns[:-1], np.exp(unknowns[-1])
        z = (values - design @ weights) / scatter
        below = special.log_ndtr(z)
        slope = np.where(is_censored, -np.exp(-(z**2) / 2 - below) / np.sqrt(2 * np.pi), z)
        total = np.where(is_censored, -below, z**2 / 2 + unknowns[-1]).sum()
        by_weights = precision @ weights - design.T @ slope / scatter
        by_scatter = (~is_censored).sum() - slope @ z
        return total + weights @ precision @ weights / 2, np.append(
            by_weights @ whitening, by_scatter
        )

    start = np.append(whitening.T @ design.T @ values / 25, np.log(5))
    bounds = [(None, None)] * len(precision) + [(np.log(0.1), np.log(100))]
    best = optimize.minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds).x
    return whitening @ best[:-1], float(np.exp(best[-1]))
