"""Each aircraft's area, holding point and corridor, from estimates of the routes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.airspace import Airspace
from ...model.sector import Sector, holding_radius
from ...model.values import Array, norm
from ...model.world import World
from .airspace import apart, cells, piece_at, widened
from .corridors import (
    corridor_to,
    corridor_width,
    fanned_out,
    led_out,
    led_round,
    over_the_nodes,
    terminal_area,
    with_holding_points_near_home,
)

LEAST_HOLDING_SHARE = 0.95  # of its room


def sectors_to_fly(
    world: World,
    routes: Sequence[BaseGeometry],
    access_routes: Sequence[BaseGeometry],
    airfield: Airfield | None,
    separation: float,
) -> list[Sector]:
    """Return first sectors whose holding areas have all their room, near home if they can."""
    width = corridor_width(world)

    def leads_to(sector: Sector, route: BaseGeometry) -> bool:
        air = world.within(sector.area).airspace
        assert air
        return bool(
            piece_at(air.free.buffer(-width / 2), sector.holding_area).dwithin(route, width)
        )

    if airfield:
        with suppress(NoFeasiblePlanError):
            lines = with_holding_points_near_home(
                world, routes, access_routes, airfield, separation
            )
            sectors = first_sectors(world, *lines, airfield, separation, LEAST_HOLDING_SHARE)
            if all(map(leads_to, sectors, routes)):
                return sectors
    return first_sectors(world, routes, access_routes, airfield, separation, LEAST_HOLDING_SHARE)


def first_sectors(
    world: World,
    routes: Sequence[BaseGeometry],
    access_routes: Sequence[BaseGeometry] | None,
    airfield: Airfield | None,
    separation: float,
    least_room: float = 0.0,
) -> list[Sector]:
    """Return a sector round each route and its access route. Raises NoFeasiblePlanError.

    Each holding area must have at least that share of its room.
    """
    wanted = holding_radius(world, has_home=bool(airfield))
    width, corridors = corridor_width(world), []
    if airfield and access_routes:
        over_home = terminal_area(world, airfield)
        too_near = over_home.buffer(separation + wanted)
        access_routes = [
            led_out(*each, too_near) for each in zip(routes, access_routes, strict=True)
        ]
        access_routes = fanned_out(world, routes, access_routes, over_home, separation)
        corridors = [over_home | access_route.buffer(width, 2) for access_route in access_routes]
        routes = [
            route | (access_route - over_home)
            for route, access_route in zip(routes, access_routes, strict=True)
        ]
    sectors: list[Sector] = []
    for k, (cell, route) in enumerate(zip(cells(world, routes, separation), routes, strict=True)):
        taken = [*corridors[:k], *corridors[k + 1 :]]
        taken += [each.area for each in sectors if each.area.dwithin(cell, separation)]
        area = piece_at(apart(cell, taken, separation), route)
        airspace = world.within(area).airspace
        assert airspace
        if airspace.free.is_empty:
            raise NoFeasiblePlanError(f"there is no airspace left for aircraft {k + 1}")
        airspace = replace(airspace, free=piece_at(airspace.free, route))
        near = airfield.place if airfield else shapely.get_coordinates(route.centroid)[0]
        holding_point, room = _holding_point(
            airspace, near, wanted, over_the_nodes(world, separation)
        )
        if room < least_room * wanted:
            raise NoFeasiblePlanError(f"aircraft {k + 1} has no room to wait: {wanted:.0f} m round")
        holding_area, corridor = shapely.Point(holding_point).buffer(room, 6) & area, None
        if airfield:
            corridor = (
                corridor_to(world, area | corridors[k], airfield.place, holding_point, width)
                | over_home
            )
        sectors.append(Sector(area, holding_point, holding_area, corridor))
    return sectors


def _holding_point(
    airspace: Airspace, near: Array, wanted: float, nodes: BaseGeometry
) -> tuple[Array, float]:
    """And its room. It stays closed to the others, so it keeps off the nodes if that is not far."""
    holding_point, room = airspace.circle_near(near, wanted)
    if not (clear := airspace.free - nodes).is_empty:
        aside, room_aside = replace(airspace, free=clear).circle_near(near, wanted)
        if room_aside >= room and norm(aside - near) < norm(holding_point - near) + 2 * wanted:
            return aside, room_aside
    return holding_point, room


def later_sectors(
    world: World,
    sectors: Sequence[Sector],
    routes: Sequence[BaseGeometry],
    access_routes: Sequence[BaseGeometry],
    closed: Sequence[BaseGeometry],
    separation: float,
) -> list[Sector]:
    """Return new areas round new routes. Holding points, corridors and closed air stay."""
    lines = list(routes)
    for k in np.argsort(shapely.length(access_routes)).tolist():
        others = [*lines[:k], *lines[k + 1 :]]
        access_route = led_round(world, access_routes[k], others, separation, shapely.Polygon())
        gap = widened(access_route, separation + 2 * corridor_width(world))
        # A holding point inside another's route gets a way out, and that route must turn back.
        lines = [line - gap or line if line.crosses(access_route) else line for line in lines]
        lines[k] |= access_route
    kept = [sector.way_home for sector in sectors]
    areas = [
        apart(cell, [*closed, *kept[:k], *kept[k + 1 :]], separation)
        for k, cell in enumerate(cells(world, lines, separation))
    ]
    return [
        replace(
            sector, area=piece_at(area | sector.holding_area, shapely.Point(sector.holding_point))
        )
        for sector, area in zip(sectors, areas, strict=True)
    ]
