"""Gives each aircraft its nodes and its airspace.

Sketches find the best few splits, and the planner itself has the last word.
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
from ...model.sector import Sector, gate_room
from ...model.values import Array, norm
from ...model.world import World
from ...planning.lap import Progress
from ...planning.solve import why_impossible
from ...planning.verify import faults
from ...planning.window import Method
from ...processes import on_all_cores
from .airspace import outside
from .evening import Option, efficiency, evened, levelled, options
from .sectors import first_sectors, later_sectors, sectors_to_fly
from .sketching import Sketcher, mask_of
from .split import Group, Split, Splitter
from .ways import apron

MOST_LAYOUTS = 24
FRESH_STARTS = 4
LAPS = 3.0  # that are planned for each aircraft, about
FAR_BEHIND = 0.04  # of log bit/J, by the sketches


class Share(NamedTuple):
    own: Array  # (L,) true for its nodes
    sector: Sector
    option: Option | None  # None for a job of fetching data

    @property
    def eagerness(self) -> float:
        return self.option.eagerness if self.option else 1.0

    def world(self, site: World) -> World:
        """The one in which its laps are planned."""
        return replace(site.only(self.own).within(self.sector.area), eagerness=self.eagerness)


def efficiency_of(shares: Sequence[Share]) -> float:
    """The fleet's bit/J."""
    return efficiency([share.option for share in shares if share.option])


class Standing(NamedTuple):
    """What a division in flight must respect."""

    sectors: Sequence[Sector]  # whose gates and lanes stay
    closed: Sequence[BaseGeometry]  # airspace of aircraft that take no part

    def open_to(self, aircraft: int, world: World, separation: float) -> World:
        """With all the air that an aircraft could be given."""
        kept = [each.way_home for k, each in enumerate(self.sectors) if k != aircraft]
        return outside(world, [*self.closed, *kept], separation)


Layout = tuple[Split, list[Sector]]


@dataclass(frozen=True, eq=False)
class Division:
    method: Method
    worlds: Sequence[World]  # the site, as each aircraft finds it
    separation: float  # m
    airfield: Airfield | None = None
    data: Array | None = None  # (L,) bits, if the job is to fetch them
    standing: Standing | None = None
    needs_gates: bool = False  # with all their room, as in flight

    def shares(self, known: Sequence[Split] = (), progress: Progress | None = None) -> list[Share]:
        """The best that is found, perhaps from `known` splits. Raises NoFeasiblePlanError."""
        if reason := why_impossible(self.worlds[0]):
            raise NoFeasiblePlanError(reason)
        splitter, reasons = self.splitter(), list[str]()
        if self.standing:  # gates in the way can keep the search from the splits that are best
            afresh = replace(self, standing=None).splitter().ranked()[:FRESH_STARTS]
            known = [*known, *map(splitter.assigned, afresh)]
        ranked = splitter.ranked(known)
        if not self.standing:  # the aircraft are then alike
            ranked = list(dict.fromkeys(tuple(sorted(split)) for split in ranked))
        splits = ranked[:MOST_LAYOUTS]
        while layouts := self._layouts(splitter, splits, reasons):
            if found := self.best(layouts, progress):
                return found
            splits = [split for split in splits if split not in dict(layouts)]
        with suppress(NoFeasiblePlanError):
            if not self.standing and (found := self.best([self._roomiest()], progress)):
                return found
        raise NoFeasiblePlanError(
            f"no way was found to keep {len(self.worlds)} aircraft {self.separation:g} m apart: "
            + (reasons[0] if reasons else "one of them has too little room for a lap")
        )

    def splitter(self) -> Splitter:
        site, size = self.worlds[0], len(self.worlds)
        anchors, worlds = None, self.worlds
        if self.standing:
            anchors = np.array([sector.gate for sector in self.standing.sectors])
            worlds = [self.standing.open_to(*each, self.separation) for each in enumerate(worlds)]
        elif self.airfield:
            anchors = np.tile(self.airfield.place, (size, 1))
            round_home = outside(site, [apron(site, self.airfield)], self.separation)
            if self.data is None and not why_impossible(round_home):
                worlds = [round_home] * size
        errand = (self.airfield, self.data) if self.airfield and self.data is not None else None
        owed = site.weights if self.data is None else np.maximum(self.data, 1)
        loads = owed / site.reach.rates(0.0)
        sketcher = Sketcher(worlds, anchors, errand, None if self.standing else site)
        return Splitter(site.channel.sites, loads, sketcher, anchors, size, self.separation)

    def _layouts(self, splitter: Splitter, splits: list[Split], reasons: list[str]) -> list[Layout]:
        """Of the first few splits, the best first, now that it is known what each area reaches."""
        scored, sound = list[tuple[float, Layout]](), set[Group]()
        for split in splits:
            best = max((score for score, _ in scored), default=-inf)
            if splitter.score(split) < best - FAR_BEHIND or len(sound) > LAPS * len(split):
                break
            _, _, routes, spokes = zip(*map(splitter.sketch, range(len(split)), split), strict=True)
            try:
                sectors = self._sectors(routes, spokes)
            except NoFeasiblePlanError as error:
                reasons.append(str(error))
                continue
            lost = max(map(_out_of_reach, self.worlds, split, routes, sectors))
            scored.append((splitter.score(split) - lost, (split, sectors)))
            sound.update(split if lost < FAR_BEHIND else ())
        scored.sort(key=lambda each: -each[0])
        finalists, groups = list[Layout](), set[Group]()
        for score, layout in scored:
            groups.update(layout[0])
            if len(groups) > LAPS * len(self.worlds) or score < scored[0][0] - FAR_BEHIND:
                break
            finalists.append(layout)
        return finalists

    def _sectors(
        self, routes: Sequence[BaseGeometry], spokes: Sequence[BaseGeometry]
    ) -> list[Sector]:
        if not self.standing:
            divide = sectors_to_fly if self.needs_gates else first_sectors
            return divide(self.worlds[0], routes, spokes, self.airfield, self.separation)
        sectors, closed = self.standing
        return later_sectors(self.worlds[0], sectors, routes, spokes, closed, self.separation)

    def best(self, layouts: list[Layout], progress: Progress | None = None) -> list[Share] | None:
        """By the true planner. A group is planned once, in the first sector that it has."""
        nodes = len(self.worlds[0].names)
        fleets = [
            [
                Share(mask_of(group, nodes), sector, None)
                for group, sector in zip(*each, strict=True)
            ]
            for each in layouts
        ]
        if self.data is not None:
            return next(iter(fleets), None)
        jobs: dict[tuple[World, Group], World] = {}
        for (split, _), shares in zip(layouts, fleets, strict=True):
            for site, group, share in zip(self.worlds, split, shares, strict=True):
                jobs.setdefault((site, group), share.world(site))
        worlds, planned = list(jobs.values()), {}
        found = on_all_cores(
            lambda job: options(self.method, worlds[job], len(self.worlds)), range(len(jobs))
        )
        for key, own in zip(jobs, found, strict=True):
            planned[key] = own
            if progress:
                progress(len(planned), len(jobs))
        best: list[Option] = []
        for (split, _), shares in zip(layouts, fleets, strict=True):
            fleet = [planned[key] for key in zip(self.worlds, split, strict=True)]
            if not all(fleet) or (best and efficiency(evened(fleet)) <= efficiency(best)):
                continue
            fleet = list(map(_those_within, self.worlds, shares, fleet))
            if all(fleet) and (not best or efficiency(evened(fleet)) > efficiency(best)):
                best, winner, choices = evened(fleet), shares, fleet
        if not best:
            return None
        best = levelled(self.method, list(map(Share.world, winner, self.worlds)), choices)
        return [share._replace(option=one) for share, one in zip(winner, best, strict=True)]

    def _roomiest(self) -> Layout:
        """For nodes so close that some aircraft must serve theirs from afar: even parts of air."""
        from scipy.cluster.vq import kmeans2
        from scipy.optimize import linear_sum_assignment

        site, size = self.worlds[0], len(self.worlds)
        sites, room = site.channel.sites, gate_room(site, has_home=bool(self.airfield))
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
        spokes = [shapely.LineString([home, centre]) for centre in centres]
        return split, self._sectors(shapely.points(centres), spokes)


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


def _those_within(site: World, share: Share, found: list[Option]) -> list[Option]:
    world = share.world(site)
    return [option for option in found if not faults(world, option.lap, None)]
