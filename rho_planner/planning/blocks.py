"""A lap's schedule for nodes that must connect: each talks in turn, in one or a few blocks.

The order is that of a schedule with shared slots. For a given common throughput each block ends as
early as it can, and bisection finds the greatest throughput at which all of them fit.
"""

from itertools import groupby, pairwise

import numpy as np

from ..model.contacts import quadrature
from ..model.plan import Plan
from ..model.values import Array
from ..model.world import World

WORTH_CONNECTING = 4.0  # times connect_time: the airtime that earns a node another block
HALVINGS = 24


class _Link:
    """One node's bits against time, and the spans in which it is in range throughout."""

    def __init__(self, times: Array, rates: Array, is_in_range: Array, connect_time: float) -> None:
        self._times, self._connect_time = times, connect_time
        self._bits = np.append(0, np.cumsum(np.diff(times) * (rates * is_in_range + 1e-12)))
        edges = np.flatnonzero(np.diff(np.r_[False, is_in_range, False]))
        self._spans = np.append(-np.inf, times[1:])[edges].reshape(-1, 2).tolist()

    def end_of_block(self, start: float, bits: float) -> float:
        """Return when a block that begins at a time has brought so many bits; infinite if never."""
        for first, last in self._spans if bits > 0 else ():
            if (connected := max(first, start) + self._connect_time) < last:
                before, after = np.interp((connected, last), self._times, self._bits)
                if after - before >= bits:
                    return float(np.interp(before + bits, self._bits, self._times))
                bits -= after - before
        return np.inf if bits > 0 else start


def in_blocks(world: World, shared: Plan, flown: Array, scales: Array) -> Plan:
    """Return a plan's route with a schedule in blocks that levels (flown + bits) / scales, (L,)."""
    channel, times = world.channel, shared.times
    fractions, weights = quadrature(channel)
    samples = channel.rates(shared.within_slots(fractions).position)
    rates, is_in_range = weights @ samples, channel.is_in_range(samples.min(1))
    links = [
        _Link(times, *each, channel.connect_time)
        for each in zip(rates.T, is_in_range.T, strict=True)
    ]
    bits = shared.durations[:, None] * shared.shares * rates
    nodes, parts = _blocks(shared, bits, channel.connect_time)

    def ends_at(level: float) -> Array:
        # In mid-lap, the first node is nearly always in contact already.
        ends = [float(times[0]) - channel.connect_time * bool(flown.any())]
        for node, part in zip(nodes, parts, strict=True):
            ends.append(
                links[node].end_of_block(ends[-1], part * (level * scales[node] - flown[node]))
            )
        return np.array(ends)

    low, high = float((flown / scales).min()), 1.1 * float(((flown + bits.sum(0)) / scales).max())
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if ends_at(middle)[-1] <= times[-1] else (low, middle)
    ends, shares = np.append(ends_at(low)[:-1], times[-1]), np.zeros(shared.shares.shape)
    for node, (start, end) in zip(nodes, pairwise(ends), strict=True):
        shares[:, node] += np.diff(np.clip(times, start, end)) / shared.durations
    return shared.scheduled(np.minimum(shares, 1))


def _blocks(shared: Plan, bits: Array, connect_time: float) -> tuple[list[int], list[float]]:
    """Each block's node in turn, and its part of that node's bits."""
    found = []
    for node, shares in enumerate(shared.shares.T):
        is_served = shares >= shares.max() / 3
        runs = [list(run) for served, run in groupby(range(len(shares)), is_served.item) if served]
        runs.sort(key=lambda run: -bits[run, node].sum())
        airtime = shares * shared.durations
        runs[1:] = [run for run in runs[1:] if airtime[run].sum() > WORTH_CONNECTING * connect_time]
        sizes = np.array([bits[run, node].sum() for run in runs]) + 1e-12
        for run, part in zip(runs, sizes / sizes.sum(), strict=True):
            found.append((np.average(shared.times[run], weights=airtime[run] + 1e-12), node, part))
    found.sort()
    return [node for _, node, _ in found], [part for _, _, part in found]
