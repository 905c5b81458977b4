"""Each node's rate along a route, and the derivatives of the bits that it sends."""

from math import log, log1p, sqrt
from typing import NamedTuple

import numpy as np

from ...model.values import Array
from .compiler import compiled
from .slot import add_radial, blend, dot, position_weights

NEGLIGIBLE_SHARE = 1e-4


class Links(NamedTuple):
    sites: Array
    snr_at_1m: Array
    worth: Array  # weighted bit/s for each nat/s/Hz
    squared_altitude: float
    half_exponent: float


@compiled
def _snr(links: Links, node: int, squared_distance: float) -> float:
    if links.half_exponent == 1:
        return links.snr_at_1m[node] / squared_distance  # type: ignore[no-any-return]
    return links.snr_at_1m[node] * np.exp(-links.half_exponent * log(squared_distance))  # type: ignore[no-any-return]


@compiled
def slot_rates(points: Array, durations: Array, gaps: Array, links: Links, samples: Array) -> Array:
    """(11) over each node's weight: (N, L) bit/s, the mean at these fractions of a slot."""
    rates = np.zeros((len(durations), len(links.sites)))
    for n in range(len(durations)):
        for fraction in samples:
            position = blend(points, n, position_weights(durations, gaps, n, fraction))
            for node in range(len(links.sites)):
                offset = position - links.sites[node]
                snr = _snr(links, node, links.squared_altitude + dot(offset, offset))
                nats = log(1 + snr) if snr > 1e-4 else log1p(snr)  # log is twice as quick
                rates[n, node] += links.worth[node] * nats / len(samples)
    return rates


@compiled
def add_bits(
    points: Array,
    durations: Array,
    gaps: Array,
    links: Links,
    samples: Array,
    shares: Array,
    prices: Array,
    unknown: Array,
    gradient: Array,
    hessian: Array,
) -> Array:
    """Add the derivatives of −Σ price × bits. Return each node's own gradient, as a column."""
    columns = np.zeros((2 * unknown.max() + 2, len(prices) + 1))
    for n in range(len(durations)):
        for fraction in samples:
            weights = position_weights(durations, gaps, n, fraction)
            position = blend(points, n, weights)
            for node in range(len(prices)):
                if shares[n, node] < NEGLIGIBLE_SHARE:
                    continue
                offset = position - links.sites[node]
                squared = links.squared_altitude + dot(offset, offset)
                snr = _snr(links, node, squared)
                value = prices[node] * links.worth[node] * shares[n, node] * durations[n]
                # −d(value × log(1 + snr)) / d|offset| is pull × |offset|.
                pull = 2 * value / len(samples) * links.half_exponent * snr / (1 + snr) / squared
                fading = 2 * (1 + links.half_exponent / (1 + snr)) * dot(offset, offset) / squared
                slope = pull * sqrt(dot(offset, offset))
                add_radial(gradient, hessian, n, weights, offset, slope, pull * (1 - fading))
                for k in range(3):
                    if unknown[n + k] >= 0:
                        columns[2 * unknown[n + k], node] += pull * weights[k] * offset.real
                        columns[2 * unknown[n + k] + 1, node] += pull * weights[k] * offset.imag
    return columns
