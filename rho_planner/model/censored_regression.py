"""Linear regression with normal scatter, on what a receiver can report (Tobin's model)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from .values import Array

EDGES = 0.1, 2.0  # dB: the sharpest and the softest threshold of hearing


class Receiver(NamedTuple):
    """The limits of a receiver, in dB, by which its readings differ from the true levels."""

    floor: float = -np.inf  # a reading at or below it says only that the level was no higher
    ceiling: float = np.inf  # likewise, no lower
    is_truncated: bool = False  # what was not heard is not among the readings


@dataclass(frozen=True, eq=False)
class Regression:
    """The fitted weights and scatter, and the fitted threshold below which packets are lost."""

    weights: Array
    scatter: float  # dB
    threshold: float  # dB at which half is heard; −inf if all is
    edge: float  # dB: the standard deviation of that threshold
    cost: float  # the negative logarithm of the posterior

    def mean_heard(self, levels: Array) -> Array:
        """Return the readings to expect, in dB, where the mean levels are these."""
        if self.threshold == -np.inf:
            return levels
        spread = np.hypot(self.scatter, self.edge)
        return np.asarray(
            levels + self.scatter**2 / spread * mills((levels - self.threshold) / spread)
        )


def mills(z: Array) -> Array:
    """Return the inverse Mills ratio φ(z) / Φ(z)."""
    return np.asarray(np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2)))


def regress(
    design: Any, base: Array, measured: Array, receiver: Receiver, precision: Array
) -> Regression:
    """Return the likeliest `base + design @ weights`.

    The design is sparse; the prior is about zero.
    """
    values = np.clip(measured, receiver.floor, receiver.ceiling) - base
    side = (measured <= receiver.floor).astype(int) - (measured >= receiver.ceiling)
    censored, count = np.flatnonzero(side), len(precision)
    normal = (design.T @ design).toarray() / 25 + precision + 1e-9 * np.eye(count)
    whitening = np.linalg.inv(np.linalg.cholesky(normal)).T
    scale = 1 / np.sqrt(len(values))  # of the other unknowns, so that all bend the cost alike

    def cost(unknowns: Array) -> tuple[float, Array]:
        weights, (log_scatter, *hearing) = whitening @ unknowns[:count], scale * unknowns[count:]
        mean, scatter = design @ weights, np.exp(log_scatter)
        z = (values - mean) / scatter
        terms, slope, beyond = z**2 / 2 + log_scatter, z.copy(), side[censored] * z[censored]
        terms[censored] = -special.log_ndtr(beyond)
        slope[censored] = -side[censored] * mills(beyond)
        total, by_mean = terms.sum() + weights @ precision @ weights / 2, -slope / scatter
        by_others = [len(z) - len(censored) - slope @ z]
        if hearing:  # each reading's chance of being heard, over that of any reading there
            threshold, edge = hearing[0], np.exp(hearing[1])
            spread = np.hypot(scatter, edge)
            own, any_ = (measured - threshold) / edge, (base + mean - threshold) / spread
            total += (special.log_ndtr(any_) - special.log_ndtr(own)).sum()
            by_own, by_any = mills(own), mills(any_)
            by_mean, by_spread = by_mean + by_any / spread, -(by_any @ any_) / spread**2
            by_others[0] += by_spread * scatter**2
            by_others += [by_own.sum() / edge - by_any.sum() / spread]
            by_others += [by_own @ own + by_spread * edge**2]
        by_weights = precision @ weights + design.T @ by_mean
        return total, np.append(by_weights @ whitening, scale * np.array(by_others))

    others = [(np.log(5), np.log(0.1), np.log(100))]
    if receiver.is_truncated:
        lowest = np.percentile(measured, 1)
        others += [(lowest, lowest - 50, np.median(measured)), (np.log(0.7), *np.log(EDGES))]
    first, low, high = np.array(others).T / scale
    start = np.append(whitening.T @ (design.T @ values) / 25, first)
    bounds = [(None, None)] * count + list(zip(low, high, strict=True))
    best = optimize.minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds)
    log_scatter, threshold, log_edge = np.append(scale * best.x[count:], [-np.inf, 0])[:3]
    weights = whitening @ best.x[:count]
    return Regression(weights, np.exp(log_scatter), threshold, np.exp(log_edge), float(best.fun))
