"""The schedule, through the dual of its linear program, (15a) to (15c).

For a given route the common throughput is the least, over prices μ on the simplex, of

    Σ_l μ_l bits_so_far_l + Σ_n δ_n max_l μ_l rate_nl.

The inner maximum is smoothed by log-sum-exp at a temperature, so that the shares are a softmax and
μ is a small Newton solve. A logarithmic barrier keeps the price of a node that is ahead above zero.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from ...model.values import Array
from .compiler import compiled

BARRIER = 0.003  # its weight, as a share of the smoothing's
UNDERFLOW = -13.0


class Market(NamedTuple):
    value: float  # the smoothed common throughput
    prices: Array
    shares: Array
    excess: Array  # the gradient of the value by the logarithms of the prices
    curvature: Array  # its Hessian, in the same relative terms


@compiled
def _market(rates: Array, durations: Array, flown: Array, prices: Array, heat: float) -> Market:
    slots, nodes = rates.shape
    barrier = BARRIER * heat * durations.sum() / nodes
    shares, curvature = np.zeros((slots, nodes)), np.zeros((nodes, nodes))
    excess, bids, bidders = np.empty(nodes), np.empty(nodes), np.empty(nodes, np.int64)
    value = 0.0
    for i in range(nodes):
        value += prices[i] * flown[i] - barrier * log(prices[i] * nodes)
        excess[i], curvature[i, i] = prices[i] * flown[i] - barrier, barrier
    for n in range(slots):
        best, total, count = 0.0, 0.0, 0
        for i in range(nodes):
            bids[i] = prices[i] * rates[n, i]
            best = max(best, bids[i])
        for i in range(nodes):
            if bids[i] - best > UNDERFLOW * heat:
                shares[n, i] = exp((bids[i] - best) / heat) if bids[i] < best else 1.0
                total += shares[n, i]
                bidders[count] = i
                count += 1
        value += durations[n] * (best + (heat * log(total) if count > 1 else 0.0))
        serious = 0
        for k in range(count):
            i = bidders[k]
            shares[n, i] /= total
            excess[i] += durations[n] * shares[n, i] * bids[i]
            curvature[i, i] += durations[n] / heat * shares[n, i] * bids[i] ** 2
            if shares[n, i] > 1e-4:
                bidders[serious] = i
                serious += 1
        for k in range(serious):
            i = bidders[k]
            rivalry = durations[n] / heat * shares[n, i] * bids[i]
            for m in range(serious):
                curvature[i, bidders[m]] -= rivalry * shares[n, bidders[m]] * bids[bidders[m]]
    return Market(value, prices, shares, excess, curvature)


@compiled
def simplex_step(curvature: Array, slope: Array, prices: Array) -> Array:
    """The relative change of prices that minimises a quadratic and keeps their sum."""
    nodes = len(prices)
    sides = np.empty((nodes, 2))
    for i in range(nodes):
        sides[i, 0], sides[i, 1] = slope[i], prices[i]
    solved = np.linalg.solve(curvature, sides)
    drift = along = 0.0
    for i in range(nodes):
        drift += prices[i] * solved[i, 0]
        along += prices[i] * solved[i, 1]
    step = np.empty(nodes)
    for i in range(nodes):
        step[i] = solved[i, 1] * drift / along - solved[i, 0]
    return step


@compiled
def repriced(prices: Array, step: Array, length: float) -> Array:
    """Prices after a relative step. A fall divides, so that no price reaches zero."""
    moved, total = np.empty(len(prices)), 0.0
    for i in range(len(prices)):
        change = length * step[i]
        moved[i] = prices[i] * (1 + change if change > 0 else 1 / (1 - change))
        total += moved[i]
    for i in range(len(prices)):
        moved[i] /= total
    return moved


@compiled
def clear_market(
    rates: Array, durations: Array, flown: Array, prices: Array, heat: float, floor: float
) -> Market:
    """Newton's method on the prices. It gives up once the value is known to be below `floor`."""
    market = _market(rates, durations, flown, prices, heat)
    for _ in range(60):
        if not floor < market.value < np.inf:
            break
        step = simplex_step(market.curvature, market.excess, market.prices)
        gain = longest = 0.0
        for i in range(len(step)):
            gain -= market.excess[i] * step[i]
            longest = max(longest, step[i])
        if gain < 1e-7 * heat * durations.sum():
            break
        length = min(1.0, 2 / max(longest, 1e-9))
        while True:
            trial = _market(rates, durations, flown, repriced(market.prices, step, length), heat)
            if trial.value <= market.value - 0.05 * length * gain:
                break
            length /= 3
            if length < 1e-9:
                return market
        market = trial
    return market


def airtime_worth(rates: Array, durations: Array, prices: Array) -> float:
    """The mean winning bid: the scale of the temperature."""
    return float(durations @ (rates * prices).max(1) / durations.sum())


def cool(
    rates: Array, durations: Array, flown: Array, prices: Array, first: float, last: float
) -> Market:
    """The market at a low relative temperature, reached in steps from a higher one."""
    temperature = first
    while True:
        heat = temperature * airtime_worth(rates, durations, prices)
        market = clear_market(rates, durations, flown, prices, heat, 0.0)
        if temperature <= last:
            return market
        prices, temperature = market.prices, max(temperature / 4, last)


def opening_prices(rates: Array, durations: Array, flown: Array, temperature: float) -> Array:
    even = 1 / (durations @ rates)
    # While it is warm every node bids in every slot, at a cost that grows as their square.
    first = min(0.3, 15 / len(even))
    return cool(rates, durations, flown, even / even.sum(), first, min(first, temperature)).prices
