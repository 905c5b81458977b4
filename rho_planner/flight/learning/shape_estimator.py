"""Learns what the nodes' own gains cannot explain: the links' exponent and the antennas' pattern.

It is a linear regression in dB. Each reading is taken relative to its node's recent mean, so that
a node's gain, and a slow change in it, drop out.
"""

from collections.abc import Sequence
from math import exp
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ...model import link_shape
from ...model.channel import Channel
from ...model.link_shape import SIZE
from ...model.values import Array, to_db
from .gain_estimator import GAIN_MEMORY

MEMORY = 3600.0  # s of airtime
LEAST_SCATTER = 0.3  # dB, of a second's readings; no fit is trusted further
SIGNIFICANT, NOTABLE_DB = 60.0, 0.5  # χ² and RMS, below either of which the model stands
Row = Annotated[list[float], Field(min_length=SIZE + 1, max_length=SIZE + 1)]


class ShapeEvidence(NamedTuple):
    """All that has been learnt of the shape: the regression's sums, and each node's mean."""

    products: Annotated[list[Row], Field(min_length=SIZE + 1, max_length=SIZE + 1)]
    seconds: float
    readings: float
    means: dict[str, tuple[Row, float]]  # with its weight, by the node's name


class ShapeEstimator:
    """Estimates the exponent and the antenna pattern that all the links share."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        # Rows are the features, then the dB above the model.
        self._means, self._weights = (
            np.zeros((len(channel.sites), SIZE + 1)),
            np.zeros(len(channel.sites)),
        )
        self._products = np.zeros((SIZE + 1, SIZE + 1))
        self._seconds = self._readings = 0.0

    def evidence(self, names: Sequence[str]) -> ShapeEvidence:
        """Return what it has learnt from the nodes, which have these names."""
        rows = zip(names, self._means.tolist(), self._weights.tolist(), strict=True)
        means = {name: (mean, weight) for name, mean, weight in rows if weight}
        return ShapeEvidence(self._products.tolist(), self._seconds, self._readings, means)

    def restore(self, names: Sequence[str], evidence: ShapeEvidence) -> None:
        """Take up what was learnt earlier, unless that was from none of these nodes."""
        for k, name in enumerate(names):
            if name in evidence.means:
                self._means[k], self._weights[k] = evidence.means[name]
        if self._weights.any():
            self._products = np.array(evidence.products)
            self._seconds, self._readings = evidence.seconds, evidence.readings

    def observe(self, bits: Array, airtime: Array, position: Array) -> None:
        """Take in (L,) bits and airtime, from one position."""
        channel, heard = self._channel, np.flatnonzero((bits > 0) & (airtime > 0))
        snr, telling = channel.snr_for(bits[heard] / airtime[heard])
        heard, snr, weight = (each[telling > 0] for each in (heard, snr, telling * airtime[heard]))
        excess = to_db(snr) - to_db(channel.snr_of(position, heard))
        rows = np.column_stack([link_shape.features(channel.sight(position, heard)), excess])
        before = self._weights[heard] * np.exp(-weight / GAIN_MEMORY)
        news, share = rows - self._means[heard], weight / (before + weight)
        self._means[heard] += share[:, None] * news
        self._weights[heard] = before + weight
        kept = exp(-weight.sum() / MEMORY)
        self._products = kept * self._products + (news.T * before * share) @ news
        self._seconds = kept * self._seconds + weight.sum()
        self._readings = kept * self._readings + len(heard)

    def estimate(self) -> tuple[Array, Array] | None:
        """Return the shape, and each node's gain in dB under it. None while the model will do."""
        if self._readings < 4 * SIZE:
            return None
        normal, side, total = (
            self._products[:-1, :-1],
            self._products[-1, :-1],
            self._products[-1, -1],
        )
        left = total
        for _ in range(2):
            variance = max(left / self._readings, LEAST_SCATTER**2)
            shape = np.linalg.solve(normal + variance * link_shape.prior_precision(), side)
            left = total - 2 * side @ shape + shape @ normal @ shape
        explained = total - left
        if explained < max(SIGNIFICANT * variance, NOTABLE_DB**2 * self._seconds, left / 20):
            return None
        gains = self._means[:, -1] - self._means[:, :-1] @ shape
        known = self._weights > 0
        return shape, np.where(known, gains, np.median(gains[known]))
