"""The schedule, through the dual of its linear program, (15a) to (15c).

For a given route the common throughput is the least, over multipliers μ on the simplex, of

    Σ_l μ_l bits_so_far_l + Σ_n δ_n max_l μ_l rate_ln.

The inner maximum is smoothed by log-sum-exp at a temperature, so that the shares are a softmax and
μ is a small Newton solve. A logarithmic barrier keeps the μ of a node that is ahead above zero.
A node's weighted rate is μ_l rate_ln. Only the few that are near a slot's best are its candidates.
"""

from math import exp, log, nan, sqrt
from typing import NamedTuple

import numpy as np

from ....model.values import Array
from ...compiler import compiled, inner
from ..terms.elementary import exponential, ln
from .simplex import Curvature, move_multipliers, room_for, simplex_step

BARRIER = 0.003  # its weight, as a share of the entropy's
NEGLIGIBLE = 9.0  # temperatures below the best weighted rate: such a node gets no share
DRIFT = 1.06  # by which two multipliers may part before the candidates are listed again
SETTLED = 1e-6  # of the entropy's weight: a gain that is not worth a step
FORESEEN = 0.1  # of the value's lead over its floor: a gain that is predicted, and not taken
# Of the value, by which a schedule may leave a node short. It grows with each hundred nodes, since
# one of so many is always on an edge.
UNFAIR = 1e-4
RUN = 64  # slots
MOST_TRIALS = 200


class Dual(NamedTuple):
    """The solved dual of a route's schedule: its value, its multipliers and the shares."""

    value: float  # the smoothed common throughput
    bits: float  # the same without the smoothing's entropy
    multipliers: Array
    first: Array  # slot n's candidates are entries first[n] to first[n + 1] of the next two
    candidates: Array
    candidate_shares: Array  # each candidate's share
    excess: Array  # the gradient of the value by the logarithms of the multipliers
    curvature: Curvature  # its Hessian, in the same relative terms
    rank: Array  # of each node, by the first slot for which it is a candidate

    @property
    def shares(self) -> Array:
        """Each node's share of each slot: (N, L)."""
        slots, nodes, own = self._entries()
        shares = np.zeros((len(self.first) - 1, len(self.multipliers)))
        shares[slots, nodes] = own
        return shares

    def common_bits(self, rates: Array, durations: Array, flown: Array) -> float:
        """Return η of (15a), for these shares at rates (L, N)."""
        slots, nodes, shares = self._entries()
        bits = np.bincount(nodes, rates[nodes, slots] * shares * durations[slots], len(flown))
        return float((flown + bits).min())

    def _entries(self) -> tuple[Array, Array, Array]:
        """Each candidate's slot, node and share."""
        first, count = self.first, self.first[-1]
        slots = np.arange(len(first) - 1).repeat(first[1:] - first[:-1])
        return slots, self.candidates[:count].astype(int), self.candidate_shares[:count]


_NONE = np.zeros(0)
# Where the objective has no schedule.
NO_DUAL = Dual(1.0, nan, _NONE, _NONE, _NONE, _NONE, _NONE, (_NONE,) * 4, _NONE)


@inner
def _list_candidates(
    rates: Array,
    multipliers: Array,
    temperature: float,
    least: Array,
    first: Array,
    candidates: Array,
) -> None:
    """Each slot's candidates. `least` is room for the least weighted rate that counts in each."""
    nodes, slots = rates.shape
    for n in range(slots):
        least[n] = 0.0
    for i in range(nodes):
        for n in range(slots):
            weighted_rate = multipliers[i] * rates[i, n]
            least[n] = weighted_rate if weighted_rate > least[n] else least[n]
    for n in range(slots):
        least[n], first[n] = (least[n] - NEGLIGIBLE * temperature) / DRIFT, 0
    for i in range(nodes):
        for n in range(slots):
            first[n] += multipliers[i] * rates[i, n] >= least[n]
    first[slots] = 0
    for n in range(slots):
        first[n + 1] += first[n]
    for i in range(nodes - 1, -1, -1):
        multiplier = multipliers[i]
        for begin in range(0, slots, RUN):  # most runs have none, which is quick to see
            row, bars, is_any = rates[i, begin : begin + RUN], least[begin : begin + RUN], False
            for n in range(len(row)):
                is_any |= multiplier * row[n] >= bars[n]
            for n in range(len(row) if is_any else 0):
                if multiplier * row[n] >= bars[n]:
                    first[begin + n] -= 1
                    candidates[first[begin + n]] = i


@inner
def _rank(candidates: Array, rank: Array) -> None:
    nodes, count = len(rank), 0
    for i in range(nodes):
        rank[i] = nodes
    for k in range(len(candidates) + nodes):
        i = int(np.int64(candidates[k])) if k < len(candidates) else k - len(candidates)
        if rank[i] == nodes:
            rank[i], count = count, count + 1


@inner
def _evaluate(
    rates: Array,
    durations: Array,
    flown: Array,
    temperature: float,
    barrier: float,
    multipliers: Array,
    shares: Array,
    excess: Array,
    curvature: Curvature,
) -> float:
    """The value at these multipliers. The candidates' shares and the derivatives are filled in."""
    diagonal, first, candidates, couplings = curvature
    value, cold = 0.0, 1 / temperature
    for i in range(len(multipliers)):
        value += multipliers[i] * flown[i] - barrier * log(multipliers[i] * len(multipliers))
        excess[i], diagonal[i] = multipliers[i] * flown[i] - barrier, barrier
    for n in range(len(durations)):
        entries, seconds = range(first[n], first[n + 1]), durations[n]
        best, total, count = 0.0, 0.0, -1
        for k in entries:
            couplings[k] = weighted_rate = multipliers[candidates[k]] * rates[candidates[k], n]
            best = weighted_rate if weighted_rate > best else best
        for k in entries:
            behind = (best - couplings[k]) * cold
            shares[k] = 0.0 if behind > NEGLIGIBLE else exponential(-behind) if behind else 1.0
            total, count = total + shares[k], count + (shares[k] > 0)
        # Without the least share taken off, the value would jump as a candidate enters.
        entropy = ln(total - count * exp(-NEGLIGIBLE)) if count else 0.0
        value += seconds * (best + temperature * entropy)
        root = sqrt(seconds * cold) if count else 0.0
        for k in entries:
            shares[k] /= total
            won = couplings[k] * shares[k]
            excess[candidates[k]] += seconds * won
            diagonal[candidates[k]] += seconds * cold * won * (couplings[k] - won)
            couplings[k] = root * won
    return value


@compiled
def _solve_dual(
    rates: Array,
    durations: Array,
    flown: Array,
    initial: Array,
    temperature: float,
    floor: float,
    unfair: float,
    found: tuple[Array, Array, Array, Curvature, Array],
    spare: Array,
    room: Array,
) -> tuple[float, float]:
    """Return a dual's value and bits, and fill in its arrays. `spare` has 4 L + N numbers."""
    (nodes, slots), (multipliers, shares, excess, curvature, rank) = rates.shape, found
    diagonal, first, candidates, _ = curvature
    accepted, listed = spare[:nodes], spare[nodes : 2 * nodes]
    step, reach = spare[2 * nodes : 3 * nodes], spare[3 * nodes : 4 * nodes]
    entropy_weight = value = level = length = gain = 0.0
    least = np.inf
    for seconds in durations:
        entropy_weight += temperature * seconds
    for i in range(nodes):
        accepted[i], listed[i], step[i], reach[i] = initial[i], 1.0, 0.0, 0.5
    for trial in range(MOST_TRIALS):
        move_multipliers(accepted, step, length, multipliers)
        if trial == 0 or _parted(multipliers, listed):
            _list_candidates(rates, multipliers, temperature, spare[4 * nodes :], first, candidates)
            move_multipliers(multipliers, step, 0.0, listed)
            _rank(candidates[: first[slots]], rank)
        terms = rates, durations, flown, temperature, BARRIER * entropy_weight / nodes
        value = _evaluate(*terms, multipliers, shares, excess, curvature)
        is_better = trial == 0 or value <= least - 0.05 * length * gain
        level, unflown, shortfall = 0.0, value, 0.0
        for i in range(nodes):
            level, unflown = level + excess[i], unflown - multipliers[i] * flown[i]
        # A node with no share has no curvature to hold it back. So each has a reach, the most by
        # which its μ may then move, and that shrinks whenever the node overshoots.
        for i in range(nodes):
            error, moved = excess[i] - multipliers[i] * level, abs(length * step[i])
            if error * step[i] > 0:
                reach[i] = _within(
                    (moved if moved < reach[i] else reach[i]) / 2, 2 * entropy_weight / unflown
                )
            elif is_better:
                reach[i] = _within(2 * reach[i], 0.0)
            diagonal[i] += abs(error) / reach[i]
            shortfall = (
                -error / multipliers[i] if -error > shortfall * multipliers[i] else shortfall
            )
        if not is_better and length * gain > 1e-3 * SETTLED * entropy_weight:
            length /= 3
            continue
        if not (is_better and floor < value < np.inf):
            break
        simplex_step(curvature, excess, multipliers, rank, room, step)
        least, gain, length = value, 0.0, 1.0
        for i in range(nodes):
            accepted[i], gain = multipliers[i], gain - excess[i] * step[i]
            length = 2 / step[i] if step[i] * length > 2 else length
        is_foreseen = (
            floor > 0 and gain < FORESEEN * (value - floor) and gain < 0.03 * entropy_weight
        )
        # Among hundreds of nodes some multiplier is always on an edge, so ever less is asked.
        is_settled = not gain > SETTLED * (1 + trial**3 / 8) * entropy_weight
        if (is_foreseen or is_settled) and not shortfall > (unfair * value or entropy_weight):
            value -= gain / 2
            break
    return value, level


@inner
def _within(reach: float, least: float) -> float:
    reach = reach if reach > least else least
    return reach if reach < 1 else 1.0


@inner
def _parted(multipliers: Array, before: Array) -> bool:
    low, high = np.inf, 0.0
    for i in range(len(multipliers)):
        change = multipliers[i] / before[i]
        low, high = change if change < low else low, change if change > high else high
    return high > DRIFT * low


def solve_dual(
    rates: Array,
    durations: Array,
    flown: Array,
    multipliers: Array,
    temperature: float,
    floor: float,
    unfair: float = 0.0,
) -> Dual:
    """Find the multipliers by Newton's method, for rates (L, N). It gives up below `floor`.

    `unfair` is the share of the value by which a node may be left short; 0 leaves that loose.
    """
    nodes, slots = rates.shape
    first, candidates = np.empty(slots + 1, np.uint32), np.empty(rates.size, np.uint32)
    best, shares, excess = np.empty(nodes), np.empty(rates.size), np.empty(nodes)
    curvature = np.empty(nodes), first, candidates, np.empty(rates.size)
    found = best, shares, excess, curvature, (rank := np.empty(nodes, np.uint32))
    spare, room = np.empty(4 * nodes + slots), room_for(nodes)
    value, bits = _solve_dual(
        rates, durations, flown, multipliers, temperature, floor, unfair, found, spare, room
    )
    return Dual(value, bits, best, first, candidates, shares, excess, curvature, rank)


def greedy_dual(rates: Array, durations: Array, flown: Array, temperature: float) -> Dual:
    """Return the schedule of the greatest mean: even multipliers, which give a slot to the best."""
    even = np.full(len(rates), 1 / len(rates))
    return solve_dual(rates, durations, flown, even, temperature, floor=np.inf)


def mean_best_rate(rates: Array, durations: Array, multipliers: Array) -> float:
    """Return the mean over time of the best weighted rate: the scale of the temperature."""
    return float(durations @ (rates * multipliers[:, None]).max(0) / durations.sum())


def solve_dual_in_stages(
    rates: Array, durations: Array, flown: Array, multipliers: Array, first: float, last: float
) -> Dual:
    """Return the dual at the `last` smoothing, reached in steps from the `first`."""
    smoothing, unfair = first, UNFAIR * max(1, len(rates) / 100)
    while True:
        temperature = smoothing * mean_best_rate(rates, durations, multipliers)
        dual = solve_dual(rates, durations, flown, multipliers, temperature, 0.0, unfair)
        if smoothing <= last:
            return dual
        multipliers, smoothing = dual.multipliers, max(smoothing / 4, last)


def initial_multipliers(rates: Array, durations: Array, flown: Array, smoothing: float) -> Array:
    """Return multipliers for a route of which nothing is known yet."""
    even = 1 / (rates @ durations)
    # With much smoothing all nodes are candidates everywhere, at a cost that grows as their square.
    first = min(0.3, 15 / len(even))
    return solve_dual_in_stages(
        rates, durations, flown, even / even.sum(), first, min(first, smoothing)
    ).multipliers
