"""Each aircraft's area, gate and lane, from sketches of the routes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.airspace import Airspace
from ...model.sector import Sector, gate_room
from ...model.values import Array, norm
from ...model.world import World
from .airspace import apart, cells, piece_at, widened
from .ways import (
    apron,
    by_gates_near_home,
    fanned_out,
    lane_to,
    lane_width,
    led_out,
    led_round,
    over_the_nodes,
)

LEAST_OF_GATE = 0.95  # of its room


def sectors_to_fly(
    world: World,
    routes: Sequence[BaseGeometry],
    spokes: Sequence[BaseGeometry],
    airfield: Airfield | None,
    separation: float,
) -> list[Sector]:
    """As `first_sectors`, with gates that have all their room and, if they can, are near home."""
    width = lane_width(world)

    def leads_to(sector: Sector, route: BaseGeometry) -> bool:
        air = world.within(sector.area).airspace
        assert air
        return bool(piece_at(air.free.buffer(-width / 2), sector.core).dwithin(route, width))

    if airfield:
        with suppress(NoFeasiblePlanError):
            lines = by_gates_near_home(world, routes, spokes, airfield, separation)
            sectors = first_sectors(world, *lines, airfield, separation, LEAST_OF_GATE)
            if all(map(leads_to, sectors, routes)):
                return sectors
    return first_sectors(world, routes, spokes, airfield, separation, LEAST_OF_GATE)


def first_sectors(
    world: World,
    routes: Sequence[BaseGeometry],
    spokes: Sequence[BaseGeometry] | None,
    airfield: Airfield | None,
    separation: float,
    least_room: float = 0.0,
) -> list[Sector]:
    """Round routes, and with a home the spokes that lead from there. Raises NoFeasiblePlanError.

    Each gate must have at least that share of its room.
    """
    wanted = gate_room(world, has_home=bool(airfield))
    width, lanes = lane_width(world), []
    if airfield and spokes:
        over_home = apron(world, airfield)
        too_near = over_home.buffer(separation + wanted)
        spokes = [led_out(*each, too_near) for each in zip(routes, spokes, strict=True)]
        spokes = fanned_out(world, routes, spokes, over_home, separation)
        lanes = [over_home | spoke.buffer(width, 2) for spoke in spokes]
        routes = [route | (spoke - over_home) for route, spoke in zip(routes, spokes, strict=True)]
    sectors: list[Sector] = []
    for k, (cell, route) in enumerate(zip(cells(world, routes, separation), routes, strict=True)):
        taken = [*lanes[:k], *lanes[k + 1 :]]
        taken += [each.area for each in sectors if each.area.dwithin(cell, separation)]
        area = piece_at(apart(cell, taken, separation), route)
        airspace = world.within(area).airspace
        assert airspace
        if airspace.free.is_empty:
            raise NoFeasiblePlanError(f"there is no airspace left for aircraft {k + 1}")
        airspace = replace(airspace, free=piece_at(airspace.free, route))
        near = airfield.place if airfield else shapely.get_coordinates(route.centroid)[0]
        gate, room = _gate(airspace, near, wanted, over_the_nodes(world, separation))
        if room < least_room * wanted:
            raise NoFeasiblePlanError(f"aircraft {k + 1} has no room to wait: {wanted:.0f} m round")
        core, lane = shapely.Point(gate).buffer(room, 6) & area, None
        if airfield:
            lane = lane_to(world, area | lanes[k], airfield.place, gate, width) | over_home
        sectors.append(Sector(area, gate, core, lane))
    return sectors


def _gate(
    airspace: Airspace, near: Array, wanted: float, nodes: BaseGeometry
) -> tuple[Array, float]:
    """And its room. It stays closed to the others, so it keeps off the nodes if that is not far."""
    gate, room = airspace.circle_near(near, wanted)
    if not (clear := airspace.free - nodes).is_empty:
        aside, room_aside = replace(airspace, free=clear).circle_near(near, wanted)
        if room_aside >= room and norm(aside - near) < norm(gate - near) + 2 * wanted:
            return aside, room_aside
    return gate, room


def later_sectors(
    world: World,
    sectors: Sequence[Sector],
    routes: Sequence[BaseGeometry],
    spokes: Sequence[BaseGeometry],
    closed: Sequence[BaseGeometry],
    separation: float,
) -> list[Sector]:
    """New areas round new routes. Each keeps its gate and lane, and away from what is closed."""
    lines = list(routes)
    for k in np.argsort(shapely.length(spokes)).tolist():
        others = [*lines[:k], *lines[k + 1 :]]
        spoke = led_round(world, spokes[k], others, separation, shapely.Polygon())
        gap = widened(spoke, separation + 2 * lane_width(world))
        # A gate inside another's route gets a way out, and that route must turn back.
        lines = [line - gap or line if line.crosses(spoke) else line for line in lines]
        lines[k] |= spoke
    kept = [sector.way_home for sector in sectors]
    areas = [
        apart(cell, [*closed, *kept[:k], *kept[k + 1 :]], separation)
        for k, cell in enumerate(cells(world, lines, separation))
    ]
    return [
        replace(sector, area=piece_at(area | sector.core, shapely.Point(sector.gate)))
        for sector, area in zip(sectors, areas, strict=True)
    ]
