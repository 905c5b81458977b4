"""Gives each aircraft its nodes and its airspace.

Estimates of the routes find the best few splits, and the planner itself decides among them.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.job import LAPS, CollectData, FlyLaps, Job
from ...model.sector import Sector, holding_radius
from ...model.values import Array, norm
from ...model.world import World
from ...planning.solve import why_impossible
from ...planning.verify import faults
from ...planning.window import Method, ProgressCallback
from ...processes import on_all_cores
from .airspace import outside
from .corridors import terminal_area
from .load_balancing import LapOption, balanced, efficiency, finely_balanced, lap_options
from .route_estimates import RouteEstimator, mask_of
from .sectors import first_sectors, later_sectors, sectors_to_fly
from .split import Group, Split, SplitSearch

MOST_LAYOUTS = 24
FRESH_STARTS = 4
LAPS_EACH = 3.0  # that are planned for each aircraft, about
FAR_BEHIND = 0.04  # of log bit/J, by the estimates
FAR_BEHIND_IN_FLIGHT = 0.12  # they are worse where the routes must go round fixed holding areas


class Workload(NamedTuple):
    """One aircraft's nodes and airspace, and the lap that was found for them."""

    own: Array  # (L,) true for its nodes
    sector: Sector
    option: LapOption | None  # None for a job of fetching data

    @property
    def throughput_weight(self) -> float:
        """The power of its bits in the objective of its laps."""
        return self.option.throughput_weight if self.option else 1.0

    def world(self, site: World) -> World:
        """Return the world in which its laps are planned."""
        return site.only(self.own).within(self.sector.area)


def efficiency_of(workloads: Sequence[Workload]) -> float:
    """Return the fleet's bit/J."""
    return efficiency([workload.option for workload in workloads if workload.option])


class FixedAirspace(NamedTuple):
    """The airspace that a division in flight cannot change."""

    sectors: Sequence[Sector]  # whose holding areas and corridors stay
    closed: Sequence[BaseGeometry]  # airspace of aircraft that take no part

    def open_to(self, aircraft: int, world: World, separation: float) -> World:
        """Return the world with all the air that an aircraft could be given."""
        kept = [each.way_home for k, each in enumerate(self.sectors) if k != aircraft]
        return outside(world, [*self.closed, *kept], separation)


Layout = tuple[Split, list[Sector]]


@dataclass(frozen=True, eq=False)
class Division:
    """The problem of dividing a site's nodes and airspace among a fleet."""

    method: Method
    worlds: Sequence[World]  # the site, as each aircraft finds it
    separation: float  # m
    airfield: Airfield | None = None
    job: Job = LAPS
    fixed: FixedAirspace | None = None
    needs_holding_areas: bool = False  # with all their room, as in flight

    def workloads(
        self, known: Sequence[Split] = (), progress: ProgressCallback | None = None
    ) -> list[Workload]:
        """Return the best found, perhaps from `known` splits. Raises NoFeasiblePlanError."""
        if reason := why_impossible(self.worlds[0]):
            raise NoFeasiblePlanError(reason)
        split_search, reasons = self.split_search(), list[str]()
        if self.fixed:  # holding areas in the way can keep the search from the best splits
            afresh = replace(self, fixed=None).split_search().ranked()[:FRESH_STARTS]
            known = [*known, *map(split_search.assigned, afresh)]
        ranked = split_search.ranked(known)
        if not self.fixed:  # the aircraft are then alike
            ranked = list(dict.fromkeys(tuple(sorted(split)) for split in ranked))
        splits = ranked[:MOST_LAYOUTS]
        while layouts := self._layouts(split_search, splits, reasons):
            if found := self.best(layouts, progress):
                return found
            splits = [split for split in splits if split not in dict(layouts)]
        with suppress(NoFeasiblePlanError):
            if not self.fixed and (found := self.best([self._roomiest()], progress)):
                return found
        raise NoFeasiblePlanError(
            f"no way was found to keep {len(self.worlds)} aircraft {self.separation:g} m apart: "
            + (reasons[0] if reasons else "one of them has too little room for a lap")
        )

    def split_search(self) -> SplitSearch:
        """Return the search for splits, on estimated routes."""
        site, size = self.worlds[0], len(self.worlds)
        anchors, worlds = None, self.worlds
        if self.fixed:
            anchors = np.array([sector.holding_point for sector in self.fixed.sectors])
            worlds = [self.fixed.open_to(*each, self.separation) for each in enumerate(worlds)]
        elif self.airfield:
            anchors = np.tile(self.airfield.place, (size, 1))
            round_home = outside(site, [terminal_area(site, self.airfield)], self.separation)
            if isinstance(self.job, FlyLaps) and not why_impossible(round_home):
                worlds = [round_home] * size
        demand = site.weights if isinstance(self.job, FlyLaps) else np.maximum(self.job.data, 1)
        loads = demand / site.reach.rates(0.0)
        estimator = RouteEstimator(
            worlds, anchors, self.job, self.airfield, None if self.fixed else site
        )
        return SplitSearch(site.channel.sites, loads, estimator, anchors, size, self.separation)

    def _layouts(
        self, split_search: SplitSearch, splits: list[Split], reasons: list[str]
    ) -> list[Layout]:
        """Of the first few splits, the best first, now that it is known what each area reaches."""
        far_behind = FAR_BEHIND_IN_FLIGHT if self.fixed else FAR_BEHIND
        scored, sound = list[tuple[float, Layout]](), set[Group]()
        for split in splits:
            best = max((score for score, _ in scored), default=-inf)
            if split_search.score(split) < best - far_behind or len(sound) > LAPS_EACH * len(split):
                break
            _, _, routes, access_routes = zip(
                *map(split_search.estimate, range(len(split)), split), strict=True
            )
            try:
                sectors = self._sectors(routes, access_routes)
            except NoFeasiblePlanError as error:
                reasons.append(str(error))
                continue
            lost = max(map(_out_of_reach, self.worlds, split, routes, sectors))
            scored.append((split_search.score(split) - lost, (split, sectors)))
            sound.update(split if lost < far_behind else ())
        scored.sort(key=lambda each: -each[0])
        finalists, groups = list[Layout](), set[Group]()
        for score, layout in scored:
            groups.update(layout[0])
            if len(groups) > LAPS_EACH * len(self.worlds) or score < scored[0][0] - far_behind:
                break
            finalists.append(layout)
        return finalists

    def _sectors(
        self, routes: Sequence[BaseGeometry], access_routes: Sequence[BaseGeometry]
    ) -> list[Sector]:
        if not self.fixed:
            divide = sectors_to_fly if self.needs_holding_areas else first_sectors
            return divide(self.worlds[0], routes, access_routes, self.airfield, self.separation)
        sectors, closed = self.fixed
        return later_sectors(
            self.worlds[0], sectors, routes, access_routes, closed, self.separation
        )

    def best(
        self, layouts: list[Layout], progress: ProgressCallback | None = None
    ) -> list[Workload] | None:
        """Return the workloads of the layout that the planner finds best, if any has laps."""
        nodes = len(self.worlds[0].names)
        fleets = [
            [
                Workload(mask_of(group, nodes), sector, None)
                for group, sector in zip(*each, strict=True)
            ]
            for each in layouts
        ]
        if isinstance(self.job, CollectData):
            return next(iter(fleets), None)
        distinct: dict[tuple[World, Group], World] = {}
        for (split, _), workloads in zip(layouts, fleets, strict=True):
            for site, group, workload in zip(self.worlds, split, workloads, strict=True):
                distinct.setdefault((site, group), workload.world(site))
        worlds, planned = list(distinct.values()), {}
        found = on_all_cores(
            lambda k: lap_options(self.method, worlds[k], len(self.worlds)), range(len(distinct))
        )
        for key, own in zip(distinct, found, strict=True):
            planned[key] = own
            if progress:
                progress(len(planned), len(distinct))
        best: list[LapOption] = []
        for (split, _), workloads in zip(layouts, fleets, strict=True):
            fleet = [planned[key] for key in zip(self.worlds, split, strict=True)]
            if not all(fleet) or (best and efficiency(balanced(fleet)) <= efficiency(best)):
                continue
            fleet = list(map(_those_within, self.worlds, workloads, fleet))
            if all(fleet) and (not best or efficiency(balanced(fleet)) > efficiency(best)):
                best, winner, choices = balanced(fleet), workloads, fleet
        if not best:
            return None
        best = finely_balanced(self.method, list(map(Workload.world, winner, self.worlds)), choices)
        return [workload._replace(option=one) for workload, one in zip(winner, best, strict=True)]

    def _roomiest(self) -> Layout:
        """For nodes so close that some aircraft must serve theirs from afar: even parts of air."""
        from scipy.cluster.vq import kmeans2
        from scipy.optimize import linear_sum_assignment

        site, size = self.worlds[0], len(self.worlds)
        sites, room = site.channel.sites, holding_radius(site, has_home=bool(self.airfield))
        reach = 1.5 * np.sqrt(size) * (room + self.separation)
        air = shapely.box(*sites.min(0) - reach, *sites.max(0) + reach)
        if site.airspace:
            air = air & site.airspace.free or site.airspace.free
        low, high = np.reshape(air.bounds, (2, 2))
        points = np.random.default_rng(0).uniform(low, high, (2000 * size, 2))
        points = points[shapely.contains_xy(air, points)]
        if len(points) < 10 * size:
            raise NoFeasiblePlanError("there is too little airspace")
        centres = kmeans2(points, size, 30, minit="++", seed=0)[0]
        seats = np.resize(np.arange(size), len(sites))
        owner = seats[linear_sum_assignment(norm(sites[:, None] - centres[seats]) ** 2)[1]]
        split = tuple(tuple(np.flatnonzero(owner == k).tolist()) for k in range(size))
        home = self.airfield.place if self.airfield else sites[0]
        access_routes = [shapely.LineString([home, centre]) for centre in centres]
        return split, self._sectors(shapely.points(centres), access_routes)


def _out_of_reach(site: World, group: Group, route: BaseGeometry, sector: Sector) -> float:
    """About what log η loses, where the area is further from nodes than the route was."""
    world = site.only(mask_of(group, len(site.names)))
    nodes = shapely.points(world.channel.sites)
    planned = shapely.distance(route, nodes)
    allowed = np.maximum(shapely.distance(sector.area, nodes), planned)
    before, after = (
        (world.weights / np.maximum(world.reach.rates(gaps), 1e-30)).sum()
        for gaps in (planned, allowed)
    )
    return float(np.log(after / before))


def _those_within(site: World, workload: Workload, found: list[LapOption]) -> list[LapOption]:
    world = workload.world(site)
    return [option for option in found if not faults(world, option.lap, None)]
