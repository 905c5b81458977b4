"""The search for a split of the nodes, on estimates of each aircraft's route.

It begins from compact groups and from wedges, and moves nodes between neighbours while that gains.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...model.values import Array, norm, to_complex

Group = tuple[int, ...]  # the nodes of one aircraft
Split = tuple[Group, ...]

# Aircraft that lag by a little can make up for it with energy, so the least is taken softly.
SOFTNESS = 0.03
# About what it costs, in log bit/J, when two aircraft must give way to each other.
TOO_NEAR, DETOUR, CROSSING = 0.01, 0.005, 0.2
STARTS, CLIMBS = 8, 3
ESTIMATES = 70  # for each aircraft, at most
NEIGHBOURS = 3  # nodes that are tried for a move across each border


class RouteEstimate(NamedTuple):
    """About what one aircraft would make of a group of nodes, and where it would fly."""

    bits: float  # η
    joules: float
    route: BaseGeometry
    access_route: (
        BaseGeometry | None
    )  # the way to the route, from where the aircraft must be able to go


class SplitSearch:
    """A local search for the split of the nodes that gives a fleet the most bit/J."""

    def __init__(
        self,
        sites: Array,
        loads: Array,
        estimate: Callable[[int, Group], RouteEstimate],
        anchors: Array | None,
        size: int,
        separation: float,
    ) -> None:
        """`loads` are about the nodes' airtimes, (L,), and `estimate` is of an aircraft and nodes.

        `anchors`, (K, 2) m, are where the access routes begin.
        """
        self._sites, self._loads, self._anchors = sites, loads, anchors
        self._size, self._separation = size, separation
        self._has_own_anchors = anchors is not None and np.ptp(anchors, axis=0).any()
        self.estimate = cache(estimate)
        self._clashes, self._scores = cache(self._clash), dict[Split, float]()
        self._groups: set[Group] = set()

    def ranked(self, known: Sequence[Split] = ()) -> list[Split]:
        """Search, from the `known` splits too, and return all that were tried, the best first."""
        starts = sorted(dict.fromkeys([*known, *self._starts()]), key=self.score, reverse=True)
        for split in starts[:CLIMBS]:
            while better := self._better(split):
                split = better
        return sorted(self._scores, key=self.score, reverse=True)

    def score(self, split: Split) -> float:
        """Return a split's estimated log bit/J, less the cost of routes that come near or cross."""
        if split not in self._scores:
            self._groups.update(split)
            bits, joules = np.array([self.estimate(*each)[:2] for each in enumerate(split)]).T
            least = -SOFTNESS * np.logaddexp.reduce(-np.log(bits) / SOFTNESS)
            lost = sum(self._clashes(*pair) for pair in combinations(enumerate(split), 2))
            self._scores[split] = float(least - np.log(joules.sum()) - lost)
        return self._scores[split]

    def _clash(self, one: tuple[int, Group], other: tuple[int, Group]) -> float:
        pair = self.estimate(*one), self.estimate(*other)
        if (gap := pair[0].route.distance(pair[1].route)) == 0:
            return CROSSING
        lost = TOO_NEAR * max(0.0, 2 - gap / self._separation)
        for (_, _, route, _), (_, _, _, access_route) in (pair, pair[::-1]):
            # An access route can be led round a route, but not out of one.
            if access_route is not None and (
                crossings := shapely.get_num_coordinates(route & access_route)
            ):
                lost += CROSSING if crossings % 2 else DETOUR
        return float(lost)

    def _better(self, split: Split) -> Split | None:
        for other in self._moves(split):
            if len(self._groups) > ESTIMATES * self._size:
                return None
            if self.score(other) > self.score(split) + 1e-4:
                return other
        return None

    def _moves(self, split: Split) -> Iterator[Split]:
        """Nodes go from an aircraft with fewer bits to one with more. Then they are swapped."""
        bits = np.log([self.estimate(*each).bits for each in enumerate(split)])
        routes = np.array([self.estimate(*each).route for each in enumerate(split)])
        gaps = shapely.distance(routes[:, None], shapely.points(self._sites))
        borders = []
        for giver in np.argsort(bits).tolist():
            own = np.array(split[giver])
            for taker in np.argsort(gaps[:, own].min(1)).tolist()[: 1 + NEIGHBOURS]:
                if bits[taker] > bits[giver]:
                    borders.append((giver, taker, own[np.argsort(gaps[taker, own])].tolist()))
        for giver, taker, nearest in borders:
            if (many := int(len(nearest) * (1 - np.exp(bits[giver] - bits[taker])) / 2)) > 1:
                yield _moved(split, giver, taker, nearest[:many], [])
            for node in nearest[:NEIGHBOURS] if len(nearest) > 1 else ():
                yield _moved(split, giver, taker, [node], [])
        for giver, taker, nearest in borders:
            back = sorted(split[taker], key=gaps[giver].__getitem__)
            for i, j in islice(((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)), 2 * NEIGHBOURS):
                if i < len(nearest) and j < len(back):
                    yield _moved(split, giver, taker, [nearest[i]], [back[j]])

    def _starts(self) -> Iterator[Split]:
        rng, sites = np.random.default_rng(0), self._sites
        centre = sites.mean(0)
        if self._anchors is not None and not self._has_own_anchors:
            centre = self._anchors[0]
        bearing = np.angle(to_complex(sites - centre))
        ring = np.argsort(bearing)
        widest_gap = np.argmax(np.diff(bearing[ring], prepend=bearing.max() - 2 * np.pi))
        for turn in range(STARTS // 2):
            first = widest_gap + turn * len(sites) // (self._size * (STARTS // 2))
            yield self._matched(self._cut(np.roll(ring, -first)))
        for _ in range(STARTS):
            yield self._matched(self._clustered(rng))

    def _cut(self, order: Array) -> Array:
        """Each node's group, for runs of about equal load."""
        passed = np.cumsum(self._loads[order]) - self._loads[order] / 2
        labels = np.empty(len(order), int)
        labels[order] = passed * self._size / self._loads.sum()
        return labels

    def _clustered(self, rng: np.random.Generator) -> Array:
        """Lloyd's k-means, in which a group with too much load must pay more for a node."""
        sites, size = self._sites, self._size
        centres, tolls = sites[rng.choice(len(sites), size, replace=False)], np.zeros(size)
        for step in range(30):
            squared = norm(sites[:, None] - centres) ** 2
            labels = np.argmin(squared + tolls, 1)
            members = (labels == np.arange(size)[:, None]) * self._loads
            loads = members.sum(1, keepdims=True)
            centres = np.where(loads > 0, members @ sites / np.maximum(loads, 1e-300), centres)
            excess = loads[:, 0] / loads.mean() - 1
            tolls += excess * squared.min(1).mean() * 3 / (3 + step)
        return np.asarray(labels)

    def _matched(self, labels: Array) -> Split:
        """As groups, none empty."""
        for empty in np.setdiff1d(np.arange(self._size), labels):
            labels[np.argmax(np.bincount(labels)[labels])] = empty
        groups = sorted(tuple(np.flatnonzero(labels == k).tolist()) for k in range(self._size))
        return self.assigned(groups)

    def assigned(self, groups: Sequence[Group]) -> Split:
        """Return the groups in the order that gives each aircraft one near its anchor."""
        from scipy.optimize import linear_sum_assignment

        if self._anchors is None or not self._has_own_anchors:
            return tuple(groups)
        centres = np.array([self._sites[list(group)].mean(0) for group in groups])
        order = linear_sum_assignment(norm(self._anchors[:, None] - centres) ** 2)[1]
        split = tuple(groups[k] for k in order)
        gaps = norm(self._anchors[:, None] - self._anchors) + np.diag([np.inf] * self._size)
        pairs = enumerate(gaps.argmin(1).tolist())
        swapped = [_moved(split, a, b, list(split[a]), list(split[b])) for a, b in pairs]
        return max([split, *swapped], key=self.score)


def _moved(split: Split, giver: int, taker: int, given: list[int], taken: list[int]) -> Split:
    groups = list(split)
    groups[giver] = tuple(sorted({*split[giver], *taken} - {*given}))
    groups[taker] = tuple(sorted({*split[taker], *given} - {*taken}))
    return tuple(groups)
