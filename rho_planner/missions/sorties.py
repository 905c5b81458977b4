"""Sortie allocation: shares the data among as many sorties as the battery needs.

The nodes are put in a ring round home, and the ring is cut where a rough formula says that it is
cheapest. Estimates rank the best few cuts, and the planner itself decides.
"""

from collections.abc import Iterator
from functools import cache
from math import ceil

import numpy as np

from ..errors import BatteryTooSmallError, NoFeasiblePlanError
from ..model.airfield import Airfield
from ..model.plan import Plan
from ..model.values import Array, norm, to_complex
from ..model.world import World
from ..planning.geometry.tours import short_paths
from ..planning.solve import WEAKEST_LINK
from ..planning.sortie import estimate_sortie, solve_sortie
from ..planning.window import Deadline, Method, ProgressCallback

MOST_FOR_ONE = 20  # sorties for one node; if it needs more it counts as out of reach
FILLS = (1.08, 1.0, 0.93, 0.85, 0.75, 0.6, 0.45, 0.0)  # of the battery, by the rough formula
ESTIMATES = 36  # about how many are spent on judging cuts
EN_ROUTE = 0.6  # of the way's energy; the rest is spent on fetching data anyway
Group = tuple[int, ...]  # the pieces of one sortie


def plan_sorties(
    method: Method,
    world: World,
    airfield: Airfield,
    data: Array,
    progress: ProgressCallback | None = None,
) -> list[Plan]:
    """Return verified plans that fetch (L,) bits within the battery. Raises NoFeasiblePlanError."""
    if (deaf := (world.reach.rates(0.0) < WEAKEST_LINK) & (data > 0)).any():
        raise NoFeasiblePlanError(
            f"node {world.names[np.argmax(deaf)]!r} cannot be heard even from overhead"
        )
    local, origin = world.centred()
    allocator = SortieAllocator(method, local, airfield.moved(-origin), data)
    return [plan.moved(origin) for plan in allocator.plans(progress or (lambda done, total: None))]


class SortieAllocator:
    """Groups the nodes' data into sorties that each fit the battery."""

    def __init__(self, method: Method, world: World, airfield: Airfield, data: Array) -> None:
        self._method, self._world, self._airfield, self._data = method, world, airfield, data
        self._node_of = np.flatnonzero(data)  # each piece's; a node's data may be cut into several
        self._estimated, self._solved = cache(self._estimate), cache(self._solve)

    def plans(self, progress: ProgressCallback) -> list[Plan]:
        """Return the verified plan of each sortie. Raises NoFeasiblePlanError."""
        usable, everything = self._airfield.usable, tuple(range(len(self._node_of)))
        if usable == np.inf or self._estimated(everything) < 1.05 * usable:
            plan = self._solved(everything)
            if self._world.energy(plan) <= usable:
                return [plan]
        scale = self._estimated(everything) / self._rough(self._rings()[0])[-1]
        for fill in (0.96, 0.85, 0.7):
            self._cut_into_pieces(fill * usable)
            for groups in self._likeliest(scale):
                plans: list[Plan] = []
                for group in sorted(groups, key=self._estimated, reverse=True):
                    progress(len(plans), len(groups))
                    if self._world.energy(plan := self._solved(group)) > usable:
                        break
                    plans.append(plan)
                else:
                    return plans
        raise BatteryTooSmallError("no sorties were found that fit the battery")

    def _demand(self, group: Group) -> Array:
        taken, of = (
            np.bincount(nodes, minlength=len(self._data))
            for nodes in (self._node_of[list(group)], self._node_of)
        )
        return np.asarray(self._data * taken / np.maximum(of, 1))

    def _estimate(self, group: Group) -> float:
        return estimate_sortie(self._world, self._airfield, self._demand(group)).joules

    def _solve(self, group: Group) -> Plan:
        return solve_sortie(
            self._method, self._world, self._airfield, self._demand(group), Deadline()
        )

    def _cut_into_pieces(self, most: float) -> None:
        """So that each piece fits a sortie of its own, of so many joules."""
        world, airfield = self._world, self._airfield
        counts, beyond = np.zeros(len(self._data), int), {}
        for node in np.flatnonzero(self._data):
            own, count = self._data * (np.arange(len(counts)) == node), 1
            joules = whole = estimate_sortie(world, airfield, own).joules
            while joules > most and count <= MOST_FOR_ONE:
                count = max(count + 1, ceil(count * min(joules / max(most, 1), 1e3)))
                joules = estimate_sortie(world, airfield, own / min(count, MOST_FOR_ONE)).joules
            counts[node] = min(count, MOST_FOR_ONE)
            if joules > most:
                beyond[world.names[node]] = whole
        if beyond:
            battery = airfield.battery_for(1.1 * max(beyond.values()))
            names = ", ".join(map(repr, list(beyond)[:10])) + (
                " and others" if len(beyond) > 10 else ""
            )
            raise BatteryTooSmallError(
                f"{names} cannot be emptied on this battery, even in {MOST_FOR_ONE} sorties; "
                f"with a battery_energy of about {battery / 3600:.3g} Wh, one sortie each would do"
            )
        self._node_of = np.repeat(np.arange(len(counts)), counts)
        self._estimated, self._solved = cache(self._estimate), cache(self._solve)

    def _likeliest(self, scale: float) -> Iterator[list[Group]]:
        """Ways to group the pieces, the least energy first among those whose estimates fit."""
        usable, tried = self._airfield.usable, []
        for fills in (FILLS[:4], *((fill,) for fill in FILLS[4:])):
            found = []
            for fill in fills:
                ways = sorted(self._cuts(fill * usable / scale))
                fresh = [way for way in dict.fromkeys(way for _, way in ways) if way not in tried]
                found += fresh[: max(1, ESTIMATES // (4 * len(ways[0][1])))]
                tried += found
            fitting = [way for way in found if max(map(self._estimated, way)) <= usable]
            yield from map(
                list, sorted(fitting, key=lambda way: sum(map(self._estimated, way)))[:3]
            )

    def _rings(self) -> list[Array]:
        """The pieces along the shortest tour, and by their bearing from home."""
        home, sites = self._airfield.place, self._world.channel.sites[self._node_of]
        tour = short_paths(np.vstack([sites, sites[0]]), 1, np.random.default_rng(0))[0][:-1]
        return [tour, np.argsort(np.angle(to_complex(sites - home)), kind="stable")]

    def _rough(self, order: Array) -> Array:
        """About the joules of a sortie to the first piece, to the first two, and so on."""
        world, aircraft, nodes = self._world, self._world.aircraft, self._node_of[order]
        stops = np.vstack([self._airfield.place, world.channel.sites[nodes]])
        speed = aircraft.range_speed()
        way = np.cumsum(norm(np.diff(stops, axis=0))) + norm(stops[1:] - stops[0])
        bits = self._data[nodes] / np.bincount(self._node_of)[nodes]
        waiting = np.cumsum(bits / world.reach.rates(0.0)[nodes])
        flying = EN_ROUTE * way / speed * aircraft.power(speed, 0.0)
        return np.asarray(flying + waiting * aircraft.power(aircraft.cruise_speed, 0.0))

    def _cuts(self, most: float) -> Iterator[tuple[float, tuple[Group, ...]]]:
        """The cheapest cuts of each ring from each of its starts, by dynamic programming."""
        count = len(self._node_of)
        ends = self._airfield.takeoff.joules + self._airfield.landing.joules
        for ring in self._rings():
            joules = [self._rough(np.roll(ring, -first)) for first in range(count)]
            for start in range(0, count, 1 + count // 24):
                best, came_from = np.append(0, np.full(count, np.inf)), np.zeros(count + 1, int)
                for done in range(count):
                    own = joules[(start + done) % count][: count - done]
                    total = np.where(
                        (own <= most) | (np.arange(len(own)) == 0), best[done] + own + ends, np.inf
                    )
                    came_from[done + 1 :][total < best[done + 1 :]] = done
                    best[done + 1 :] = np.minimum(best[done + 1 :], total)
                order, groups, last = np.roll(ring, -start).tolist(), [], count
                while last:
                    groups.append(tuple(sorted(order[came_from[last] : last])))
                    last = came_from[last]
                yield float(best[-1]), tuple(sorted(groups))
