"""Fits the links to measured snr: a regression in dB, on readings that a receiver has limited."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from . import link_shape
from .censored_regression import Receiver, Regression, mills, regress
from .channel import Channel
from .link_shape import EXPONENTS, SIZE
from .values import Array, to_db

FOLDS = 5  # stretches of the flight, each foretold from the others
GAIN_SPREAD_DB = 10.0  # expected of the nodes about their mean, before any reading
WORTH_A_PATTERN = 0.98  # of the error on unseen stretches
SAMPLE = 3000  # readings on which the receiver's limits are looked for
FEWEST_TO_TELL = 20  # readings within those limits
WORTH_A_LIMIT = 5.0  # in the logarithm of the likelihood
CLIPPED_DB = 1.5  # by which the readings at a ceiling fall short, at least


class Readings(NamedTuple):
    """The snr that was measured, with where and of which node, in the order of the log."""

    positions: Array  # (R, 3) m
    nodes: Array  # (R,) the number of each one's node
    snr_db: Array  # (R,) with the gap taken off, as in the model


@dataclass(frozen=True, eq=False)
class LinkFit:
    """The fitted links, with the receiver that was assumed and the doubt of each value."""

    shape: Array  # see `link_shape`
    gains_db: Array  # (L,) on top of the channel's
    receiver: Receiver
    regression: Regression
    is_exponent_at_limit: bool
    exponent_doubt: float  # standard errors, from leaving out each stretch
    gain_doubts_db: Array
    error_unseen: float  # dB, as `error`

    @property
    def scatter_db(self) -> float:
        """The RMS of the readings about the fit."""
        return self.regression.scatter

    def error(self, channel: Channel, readings: Readings) -> float:
        """Return the RMS dB between the readings and those that a channel would give."""
        levels = to_db(channel.snr_of(readings.positions, readings.nodes))
        return _error(self.regression.mean_heard(levels), readings.snr_db, self.receiver)


class _Problem(NamedTuple):
    """The regression's design matrix, its data and its prior."""

    design: Any  # sparse: the columns are the shape, a gain for all, and each node's own
    modelled: Array  # dB
    measured: Array
    precision: Array
    exponent: float  # of the model

    def part(self, kept: Array) -> "_Problem":
        """Return the problem of the readings that a mask keeps."""
        design, modelled, measured = (each[kept] for each in self[:3])
        return self._replace(design=design, modelled=modelled, measured=measured)

    def levels(self, fit: Regression) -> Array:
        """Return the dB that a fit expects for each reading."""
        return np.asarray(self.modelled + self.design @ fit.weights)

    def solve(self, receiver: Receiver) -> Regression:
        """Return the fit, with an exponent that a scenario can have."""
        free = regress(self.design, self.modelled, self.measured, receiver, self.precision)
        change = float(np.clip(free.weights[0], *np.subtract(EXPONENTS, self.exponent)))
        if change == free.weights[0]:
            return free
        base = self.modelled + change * self.design[:, :1].toarray().ravel()
        held = regress(self.design[:, 1:], base, self.measured, receiver, self.precision[1:, 1:])
        cost = held.cost + self.precision[0, 0] * change**2 / 2
        return replace(held, weights=np.append(change, held.weights), cost=cost)


def fit_links(channel: Channel, readings: Readings, receiver: Receiver) -> LinkFit:
    """Return the gains, the exponent and the pattern that best explain the readings.

    An antenna pattern is fitted only if it foretells unseen stretches better.
    """
    plain, patterned = (_fit(channel, readings, receiver, size) for size in (1, SIZE))
    return patterned if patterned.error_unseen < WORTH_A_PATTERN * plain.error_unseen else plain


def find_receiver(channel: Channel, readings: Readings, floor_db: float | None) -> Receiver:
    """Return the limits that the readings show. The floor is looked for unless it is given."""
    sample = np.random.default_rng(0).permutation(len(readings.nodes))[:SAMPLE]
    problem = _problem(channel, Readings(*(each[sample] for each in readings)), 1)
    floor = find_floor(readings.snr_db) if floor_db is None else floor_db
    if (readings.snr_db > floor).sum() < FEWEST_TO_TELL:
        return Receiver(floor)
    may_be_truncated = bool((problem.measured <= floor).mean() < 0.02)
    ceiling = _find_clipping(problem, Receiver(floor, np.inf, may_be_truncated), "ceiling")
    plain = Receiver(floor, ceiling)
    if not may_be_truncated:
        return plain
    truncated = plain._replace(is_truncated=True)
    costs = {
        plain: problem.solve(plain).cost - WORTH_A_LIMIT,
        truncated: problem.solve(truncated).cost,
    }
    if floor_db is None and (low := _find_clipping(problem, plain, "floor")) > floor:
        # The readings at a floor are censored, so their own spread is added to its cost.
        at_floor, floored = problem.measured[problem.measured <= low], Receiver(low, ceiling)
        spread = len(at_floor) * (np.log(max(at_floor.std(), 0.3)) + 0.5)
        costs[floored] = problem.solve(floored).cost + spread
    return min(costs, key=costs.__getitem__)


def find_floor(snr_db: Array) -> float:
    """Return the level, in dB, at or below which readings pile up; −inf if they do not."""
    values, counts = np.unique(snr_db, return_counts=True)
    if counts[0] >= 5 and counts[0] > 2 * counts[1:3].max(initial=0):
        return float(values[0])
    # A noisy floor is a narrow peak among the lowest readings, with a few strays below it.
    levels = np.percentile(snr_db, 3) + np.arange(0, 20, 0.25)
    heights = np.array([counts @ np.exp(-(((at - values) / 0.7) ** 2) / 2) for at in levels])
    top = int(np.argmax(heights[: len(levels) * 3 // 5]))
    if not len(fallen := np.flatnonzero(heights[top:] < heights[top] / 5)):
        return -np.inf
    peak, floor = levels[top], levels[top + fallen[0]]
    in_pile, below = (abs(snr_db - peak) <= floor - peak).mean(), (snr_db <= floor).mean()
    is_pile = floor - peak < 6 and in_pile > max(0.05, 0.6 * below) and below < 0.9
    return float(floor) if is_pile else -np.inf


def _find_clipping(problem: _Problem, receiver: Receiver, end: str) -> float:
    """The floor or ceiling beyond which readings crowd, well short of what the rest foretell."""
    side = 1 if end == "ceiling" else -1
    shortfalls, measured = {np.inf: CLIPPED_DB}, side * problem.measured
    is_usable = (problem.measured > receiver.floor) & (problem.measured < receiver.ceiling)
    values = np.unique(measured)
    above = np.unique(np.searchsorted(values, np.percentile(measured, range(15, 96, 5))))
    above = above[above > 0]
    for level in (values[above - 1] + values[above]) / 2:  # between, since readings are rounded
        beyond = measured >= level
        if (
            beyond.sum() < 10
            or (is_usable & ~beyond).sum() < FEWEST_TO_TELL
            or measured[beyond].std() > 2.5
        ):
            continue
        fit = problem.solve(receiver._replace(**{end: side * level}))
        mean = side * problem.levels(fit)[beyond]
        expected = (mean + fit.scatter * mills((mean - level) / fit.scatter)).mean() - level
        seen = measured[beyond].mean() - level
        if seen < expected / 2:
            shortfalls[level] = expected - seen - 2 * fit.scatter / np.sqrt(beyond.sum())
    return side * float(max(shortfalls, key=shortfalls.__getitem__))


def _problem(channel: Channel, readings: Readings, size: int) -> _Problem:
    positions, nodes, measured = readings
    heard, column = np.unique(nodes, return_inverse=True)
    shapes = link_shape.features(channel.sight(positions, nodes))[:, :size]
    own = sparse.csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), column)))
    design = sparse.hstack([sparse.csr_array(shapes), np.ones((len(nodes), 1)), own], "csr")
    precision = np.diag([0.0] * (size + 1) + [GAIN_SPREAD_DB**-2] * len(heard))
    precision[:size, :size] = link_shape.prior_precision()[:size, :size]
    modelled = to_db(channel.snr_of(positions, nodes))
    return _Problem(design, modelled, measured, precision, channel.path_loss_exponent)


def _fit(channel: Channel, readings: Readings, receiver: Receiver, size: int) -> LinkFit:
    problem, count = _problem(channel, readings, size), len(readings.nodes)
    heard, whole = np.unique(readings.nodes), problem.solve(receiver)
    stretch, unseen, parts = np.arange(count) * FOLDS // count, np.zeros(count), []
    for fold in range(FOLDS):
        fit = problem.part(stretch != fold).solve(receiver)
        unseen[stretch == fold] = fit.mean_heard(problem.part(stretch == fold).levels(fit))
        parts.append(fit.weights)

    def gains(weights: Array) -> Array:
        own = np.bincount(heard, weights[size + 1 :], len(channel.sites))
        return np.asarray(weights[size] + own)

    jackknife, doubts = np.sqrt(FOLDS - 1), np.full(len(channel.sites), np.inf)
    doubts[heard] = jackknife * np.std([gains(part) for part in parts], 0)[heard]
    return LinkFit(
        shape=np.pad(whole.weights[:size], (0, SIZE - size)),
        gains_db=gains(whole.weights),
        receiver=receiver,
        regression=whole,
        is_exponent_at_limit=any(np.isclose(problem.exponent + whole.weights[0], EXPONENTS)),
        exponent_doubt=float(jackknife * np.std(parts, 0)[0]),
        gain_doubts_db=doubts,
        error_unseen=_error(unseen, readings.snr_db, receiver),
    )


def _error(foretold: Array, measured: Array, receiver: Receiver) -> float:
    """With both held between the floor and the ceiling, and only where they then differ."""
    miss = np.clip(foretold, *receiver[:2]) - np.clip(measured, *receiver[:2])
    return float(np.sqrt((miss**2).sum() / max(np.count_nonzero(miss), 1)))
