"""Quick estimates of what one aircraft would make of some of the nodes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import OutOfReachError
from ...model.airfield import Airfield
from ...model.job import CollectData, Job
from ...model.values import Array, flat
from ...model.world import World
from ...planning.fast.starts.relaxed_tours import relaxed_tours, router_for
from ...planning.fast.starts.search import COARSE
from ...planning.fast.terms.edges import edges_of
from ...planning.report import SolveReport
from ...planning.sorties.coverage import Coverage
from ...planning.sorties.problem import SortieProblem
from ...planning.sorties.visits import plan_visits
from ...planning.window import Deadline, Window
from .split import Group, RouteEstimate

DETAIL = 5.0  # m


def mask_of(group: Group, nodes: int) -> Array:
    """Return (L,): true for the nodes of a group."""
    return np.isin(np.arange(nodes), group)


class RouteEstimator:
    """Estimates an aircraft's route through a group of nodes, by a relaxed tour."""

    def __init__(
        self,
        worlds: Sequence[World],
        anchors: Array | None,
        job: Job,
        airfield: Airfield | None,
        for_access: World | None = None,
    ) -> None:
        """There is a world for each aircraft, and an anchor at which its access route begins.

        Those are led through `for_access`, if they may use air that the routes may not.
        """
        self._worlds, self._anchors, self._airfield = worlds, anchors, airfield
        self._for_access = for_access
        self._edges = cache(lambda site: edges_of(site.airspace))
        self._router = cache(lambda site: router_for(site, COARSE))
        self._routes = cache(
            partial(self._sortie, job.data) if isinstance(job, CollectData) else self._lap
        )

    def __call__(self, aircraft: int, group: Group) -> RouteEstimate:
        """Return the estimate for one aircraft and a group of nodes."""
        bits, joules, route = self._routes(site := self._worlds[aircraft], group)
        if self._anchors is None:
            return RouteEstimate(bits, joules, route, None)
        anchor = shapely.Point(self._anchors[aircraft])
        ends = shapely.get_coordinates(shapely.shortest_line(anchor, route))
        way = np.vstack([ends[:1], self._router(self._for_access or site).through(ends)[0]])
        return RouteEstimate(bits, joules, route, shapely.make_valid(shapely.LineString(way)))

    def _lap(self, site: World, group: Group) -> tuple[float, float, BaseGeometry]:
        world = site.only(mask_of(group, len(site.names)))
        window = Window.first_of_lap(world)
        rng = np.random.default_rng(0)
        best = relaxed_tours(
            window, self._edges(site), self._router(site), Deadline(), SolveReport(), COARSE, 1, rng
        )[0]
        route = best.merit.route(best.at)
        with np.errstate(divide="ignore"):  # the relaxed tour of a fixed wing may stand still
            bits = world.common_bits(world.totals(route.scheduled(best.at.dual.shares)))
        return (
            max(bits * np.exp(-2 * best.at.penalty), 1e-30),
            best.at.energy,
            _line(route.positions),
        )

    def _sortie(self, data: Array, site: World, group: Group) -> tuple[float, float, BaseGeometry]:
        """The aircraft with the most to do ends last, so the inverse of that stands for bits."""
        airfield = self._airfield
        assert airfield
        own = mask_of(group, len(data))
        middle = site.channel.sites[own].mean(0)
        # From among its nodes, or every route would meet the others at home.
        start = self._router(site).nearest_allowed(middle[None])[0]
        moved = replace(
            airfield, departure_point=np.append(start, site.lowest_flight(start))[: site.axes]
        )
        problem = SortieProblem.of(site, moved, np.maximum(data, 1) * own)
        try:
            visits = plan_visits(problem, Coverage.of(problem))
        except OutOfReachError:  # from this aircraft's airspace
            return 1e-30, 1e30, shapely.Point(start)
        way = 2 * np.hypot(*start - airfield.place) / site.aircraft.range_speed()
        joules = visits.joules + float(way * site.aircraft.power(site.aircraft.range_speed(), 0.0))
        return 1 / joules, joules, _line(visits.polyline[0])


def _line(places: Array) -> BaseGeometry:
    """A hover is a point."""
    return shapely.make_valid(shapely.LineString(flat(places)).simplify(DETAIL))
