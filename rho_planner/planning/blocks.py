"""A lap's schedule for nodes that must connect: each talks in turn, in one or a few blocks.

The first order is that of a schedule with shared slots. For a given common throughput each block
ends as early as it can, and bisection finds the greatest throughput at which all of them fit. A
local search then changes the blocks near the first that would not fit at a little more.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..model.contacts import quadrature
from ..model.plan import Plan
from ..model.values import Array
from ..model.world import World

# Of a node's largest share, that puts a slot in a block; and times connect_time, the airtime that
# earns it another block. Each pair gives a first order.
FIRST_BLOCKS = (0.33, 4.0), (0.33, 1.0), (0.7, 2.0), (0.1, 2.0)
HALVINGS = 20
CHANGES, REACH = 25, 5  # to the blocks, at most; how many places one may move
GAIN = 0.01  # of the throughput, that the changes aim for


class Block(NamedTuple):
    """One unbroken turn of a node, and the part of its bits that this brings."""

    node: int
    part: float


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
    # In mid-lap, the first node is nearly always in contact already.
    start = float(times[0]) - channel.connect_time * bool(flown.any())

    def ends_at(blocks: list[Block], level: float) -> list[float]:
        """When each block ends, for as many as fit."""
        ends = [start]
        for node, part in blocks:
            end = links[node].end_of_block(ends[-1], part * (level * scales[node] - flown[node]))
            if end > times[-1]:
                break
            ends.append(end)
        return ends[1:]

    def highest(blocks: list[Block], low: float) -> float:
        high = 1.1 * float(((flown + bits.sum(0)) / scales).max())
        for _ in range(HALVINGS):
            fits = len(ends_at(blocks, middle := (low + high) / 2)) == len(blocks)
            low, high = (middle, high) if fits else (low, middle)
        return low

    def progress(blocks: list[Block]) -> tuple[int, float]:
        ends = ends_at(blocks, (1 + GAIN) * level + 1e-9)
        return len(ends) - len(blocks), -max(ends, default=start)

    firsts = (_blocks(shared, bits, much, n * channel.connect_time) for much, n in FIRST_BLOCKS)
    level, blocks = max((highest(each, float((flown / scales).min())), each) for each in firsts)
    tried = blocks
    for _ in range(CHANGES):
        lacking = progress(tried)
        better = max(_neighbours(tried, len(tried) + lacking[0]), key=progress, default=tried)
        if progress(better) <= lacking:
            break
        tried = better
        if not progress(tried)[0]:
            blocks, level = tried, highest(tried, level)
    ends, shares = [start, *ends_at(blocks, level)[:-1], times[-1]], np.zeros(shared.shares.shape)
    for (node, _), span in zip(blocks, pairwise(ends), strict=True):
        shares[:, node] += np.diff(np.clip(times, *span)) / shared.durations
    return shared.scheduled(np.minimum(shares, 1))


def _neighbours(blocks: list[Block], stuck: int) -> Iterator[list[Block]]:
    """The same blocks, with one that lies at or before a given one moved, or joined to its like."""
    near = range(max(stuck - REACH, 0), min(stuck + 1, len(blocks)))
    for k in near:
        (node, part), others = blocks[k], blocks[:k] + blocks[k + 1 :]
        for place in {0, len(others), *range(near.start, min(stuck + REACH, len(blocks)))} - {k}:
            yield [*others[:place], blocks[k], *others[place:]]
        for place, (other, own) in enumerate(others):
            if other == node:
                yield [*others[:place], Block(node, own + part), *others[place + 1 :]]
                less = Block(node, part / 2), Block(node, own + part / 2)
                shifted = [*others[:place], less[1], *others[place + 1 :]]
                yield [*shifted[:k], less[0], *shifted[k:]]


def _blocks(shared: Plan, bits: Array, much: float, shortest: float) -> list[Block]:
    """One for each long run of slots in which a node has much of its airtime, in turn."""
    found = []
    for node, shares in enumerate(shared.shares.T):
        is_served = shares >= much * shares.max()
        runs = [list(run) for served, run in groupby(range(len(shares)), is_served.item) if served]
        runs.sort(key=lambda run: -bits[run, node].sum())
        airtime = shares * shared.durations
        runs[1:] = [run for run in runs[1:] if airtime[run].sum() > shortest]
        sizes = np.array([bits[run, node].sum() for run in runs]) + 1e-12
        for run, part in zip(runs, sizes / sizes.sum(), strict=True):
            found.append((np.average(shared.times[run], weights=airtime[run] + 1e-12), node, part))
    return [Block(node, float(part)) for _, node, part in sorted(found)]
