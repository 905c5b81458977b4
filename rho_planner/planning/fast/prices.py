"""The schedule, through the dual of its linear program, (15a) to (15c).

For a given route the common throughput is the least, over prices μ on the simplex, of

    Σ_l μ_l bits_so_far_l + Σ_n δ_n max_l μ_l rate_ln.

The inner maximum is smoothed by log-sum-exp at a temperature, so that the shares are a softmax and
μ is a small Newton solve. A logarithmic barrier keeps the price of a node that is ahead above zero.
Only the few nodes that could win a slot bid for it.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from ...model.values import Array
from .compiler import compiled, inner
from .simplex import reprice, simplex_step

BARRIER = 0.003  # its weight, as a share of the smoothing's
HOPELESS = 9.0  # times the heat below the best bid: such a node gets no share
DRIFT = 1.06  # by which two prices may part before the bidders are listed again
SETTLED = 1e-6  # of the smoothing: a gain that is not worth a step
FORESEEN = 0.1  # of the value's lead over its floor: a gain that is predicted, and not taken
UNFAIR = 1e-4  # of the value: by which a schedule may leave a node short
MOST_TRIALS = 200


class Market(NamedTuple):
    value: float  # the smoothed common throughput
    prices: Array
    first: Array  # slot n's bidders are entries first[n] to first[n + 1] of the next two
    bidders: Array
    won: Array  # each bidder's share
    excess: Array  # the gradient of the value by the logarithms of the prices
    curvature: Array  # its Hessian, in the same relative terms; the upper triangle
    rank: Array  # of each node, by its first bid

    @property
    def shares(self) -> Array:
        """(N, L)."""
        slots, count = np.arange(len(self.first) - 1), self.first[-1]
        shares = np.zeros((len(slots), len(self.prices)))
        shares[np.repeat(slots, np.diff(self.first)), self.bidders[:count]] = self.won[:count]
        return shares

    def common_bits(self, rates: Array, durations: Array, flown: Array) -> float:
        """η of (15a), for these shares at rates (L, N)."""
        return float((flown + (rates * self.shares.T) @ durations).min())


@inner
def _shortlist(
    rates: Array, prices: Array, heat: float, least: Array, first: Array, bidders: Array
) -> None:
    """Each slot's bidders. `least` is room for the least bid that counts in each."""
    nodes, slots = rates.shape
    for n in range(slots):
        least[n] = 0.0
    for i in range(nodes):
        for n in range(slots):
            bid = prices[i] * rates[i, n]
            least[n] = bid if bid > least[n] else least[n]
    for n in range(slots):
        least[n], first[n] = (least[n] - HOPELESS * heat) / DRIFT, 0
    for i in range(nodes):
        for n in range(slots):
            first[n] += prices[i] * rates[i, n] >= least[n]
    first[slots] = 0
    for n in range(slots):
        first[n + 1] += first[n]
    for i in range(nodes - 1, -1, -1):
        price, row = prices[i], rates[i]
        for n in range(slots):
            if price * row[n] >= least[n]:
                first[n] -= 1
                bidders[first[n]] = i


@inner
def _rank(bidders: Array, rank: Array) -> None:
    nodes, count = len(rank), 0
    for i in range(nodes):
        rank[i] = nodes
    for k in range(len(bidders) + nodes):
        i = int(np.int64(bidders[k])) if k < len(bidders) else k - len(bidders)
        if rank[i] == nodes:
            rank[i], count = count, count + 1


@inner
def _auction(
    rates: Array,
    durations: Array,
    flown: Array,
    heat: float,
    barrier: float,
    at: Market,
    bids: Array,
) -> float:
    """The value at a market's prices. Its shares and derivatives are filled in."""
    _, prices, first, bidders, won, excess, curvature, _ = at
    value, cold = 0.0, 1 / heat
    for i in range(len(prices)):
        value += prices[i] * flown[i] - barrier * log(prices[i] * len(prices))
        row = curvature[i, i:]
        for k in range(len(row)):
            row[k] = 0.0
        excess[i], curvature[i, i] = prices[i] * flown[i] - barrier, barrier
    for n in range(len(durations)):
        who, shares = bidders[first[n] : first[n + 1]], won[first[n] : first[n + 1]]
        best, total, count, seconds = 0.0, 0.0, -1, durations[n]
        for k in range(len(who)):
            bids[k] = prices[who[k]] * rates[who[k], n]
            best = bids[k] if bids[k] > best else best
        for k in range(len(who)):
            behind = (best - bids[k]) * cold
            shares[k] = 0.0 if behind > HOPELESS else exp(-behind) if behind else 1.0
            total, count = total + shares[k], count + (shares[k] > 0)
        # Without the least share taken off, the value would jump as a bidder enters.
        value += seconds * (best + (heat * log(total - count * exp(-HOPELESS)) if count else 0.0))
        for k in range(len(who)):
            shares[k] *= 1 / total
            bids[k], bid = bids[k] * shares[k], bids[k]
            if shares[k]:
                i, rivalry = who[k], seconds * cold * bids[k]
                excess[i] += seconds * bids[k]
                curvature[i, i] += rivalry * (bid - bids[k])
                for m in range(k):
                    curvature[who[m], i] -= rivalry * bids[m]
    return value


@compiled
def _clear(
    rates: Array,
    durations: Array,
    flown: Array,
    opening: Array,
    heat: float,
    floor: float,
    unfair: float,
) -> tuple[float, Array, Array, Array, Array, Array, Array, Array]:
    nodes, slots = rates.shape
    prices, accepted, listed = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    step, reach, excess = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    first, bidders = np.empty(slots + 1, np.uint32), np.empty(nodes * slots, np.uint32)
    curvature, factor = np.empty((nodes, nodes)), np.empty((nodes + 3, nodes))
    won, rank = np.empty(nodes * slots), np.empty(nodes, np.uint32)
    at = Market(0.0, prices, first, bidders, won, excess, curvature, rank)
    spare, smoothing, least, value, length, gain = (
        np.empty(nodes + slots),
        0.0,
        np.inf,
        0.0,
        0.0,
        0.0,
    )
    for seconds in durations:
        smoothing += heat * seconds
    for i in range(nodes):
        accepted[i], listed[i], step[i], reach[i] = opening[i], 1.0, 0.0, 0.5
    for trial in range(MOST_TRIALS):
        reprice(accepted, step, length, prices)
        if trial == 0 or _parted(prices, listed):
            _shortlist(rates, prices, heat, spare, first, bidders)
            reprice(prices, step, 0.0, listed)
            _rank(bidders[: first[slots]], rank)
        value = _auction(rates, durations, flown, heat, BARRIER * smoothing / nodes, at, spare)
        is_better = trial == 0 or value <= least - 0.05 * length * gain
        level, unflown, shortfall = 0.0, value, 0.0
        for i in range(nodes):
            level, unflown = level + excess[i], unflown - prices[i] * flown[i]
        # A node with no share has no curvature to hold it back. So each has a reach, the most by
        # which its price may then move, and that shrinks whenever the node overshoots.
        for i in range(nodes):
            error, moved = excess[i] - prices[i] * level, abs(length * step[i])
            if error * step[i] > 0:
                reach[i] = _within(
                    (moved if moved < reach[i] else reach[i]) / 2, 2 * smoothing / unflown
                )
            elif is_better:
                reach[i] = _within(2 * reach[i], 0.0)
            curvature[i, i] += abs(error) / reach[i]
            shortfall = -error / prices[i] if -error > shortfall * prices[i] else shortfall
        if not is_better and length * gain > 1e-3 * SETTLED * smoothing:
            length /= 3
            continue
        if not (is_better and floor < value < np.inf):
            break
        simplex_step(curvature, excess, prices, rank, factor, step)
        least, gain, length = value, 0.0, 1.0
        for i in range(nodes):
            accepted[i], gain = prices[i], gain - excess[i] * step[i]
            length = 2 / step[i] if step[i] * length > 2 else length
        is_foreseen = floor > 0 and gain < FORESEEN * (value - floor) and gain < 0.03 * smoothing
        # Among hundreds of nodes some price is always on an edge, so ever less is asked.
        is_settled = not gain > SETTLED * (1 + trial**3 / 8) * smoothing
        if (is_foreseen or is_settled) and not shortfall > (unfair * value or smoothing):
            value -= gain / 2
            break
    return value, prices, first, bidders, won, excess, curvature, rank


@inner
def _within(reach: float, least: float) -> float:
    reach = reach if reach > least else least
    return reach if reach < 1 else 1.0


@inner
def _parted(prices: Array, before: Array) -> bool:
    low, high = np.inf, 0.0
    for i in range(len(prices)):
        change = prices[i] / before[i]
        low, high = change if change < low else low, change if change > high else high
    return high > DRIFT * low


def clear_market(
    rates: Array, durations: Array, flown: Array, prices: Array, heat: float, floor: float
) -> Market:
    """Newton's method on the prices, for rates (L, N). It gives up on a value below `floor`."""
    return Market(*_clear(rates, durations, flown, prices, heat, floor, 0.0))


def airtime_worth(rates: Array, durations: Array, prices: Array) -> float:
    """The mean winning bid: the scale of the temperature."""
    return float(durations @ (rates * prices[:, None]).max(0) / durations.sum())


def cool(
    rates: Array, durations: Array, flown: Array, prices: Array, first: float, last: float
) -> Market:
    """The market at a low relative temperature, reached in steps from a higher one."""
    temperature = first
    while True:
        heat = temperature * airtime_worth(rates, durations, prices)
        market = Market(*_clear(rates, durations, flown, prices, heat, 0.0, UNFAIR))
        if temperature <= last:
            return market
        prices, temperature = market.prices, max(temperature / 4, last)


def opening_prices(rates: Array, durations: Array, flown: Array, temperature: float) -> Array:
    even = 1 / (rates @ durations)
    # While it is warm every node bids in every slot, at a cost that grows as their square.
    first = min(0.3, 15 / len(even))
    return cool(rates, durations, flown, even / even.sum(), first, min(first, temperature)).prices
