"""Divides the air: each place goes to the nearest route, less half the separation."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.airspace import Airspace
from ...model.sector import Sector, gate_room, waiting_radius
from ...model.values import Array, norm, to_vectors
from ...model.world import World
from ...planning.legs.routing import Router

SAMPLES = 600  # along all the routes together
OUTSKIRTS = 1500.0  # m beyond the routes, at least, to which an area reaches
LANE = 25.0  # m either side of the way from home, at least
LONGEST_DETOUR = 1.3  # of a lane's length, to keep away from another lane
JITTER = 0.03  # m
ROUNDING = 0.01  # m, so that what was cut away stays away


def apart(area: BaseGeometry, others: Sequence[BaseGeometry], separation: float) -> BaseGeometry:
    """What is left of an area that is so many m from all the others."""
    return area - widened(shapely.union_all(others), separation + ROUNDING)


def widened(shape: BaseGeometry, metres: float) -> BaseGeometry:
    """By that much at least: its corners are squared off, which takes few points."""
    return shape.buffer(metres, cap_style="square", join_style="mitre", mitre_limit=1.2)


def piece_at(area: BaseGeometry, mark: BaseGeometry) -> BaseGeometry:
    """The connected part that holds most of a mark, or else is nearest to it."""
    parts = [part for part in shapely.get_parts(area) if part.area]
    if len(parts) < 2:
        return parts[0] if parts else shapely.Polygon()
    return max(parts, key=lambda part: ((part & mark).length, -part.distance(mark)))


def apron(world: World, airfield: Airfield) -> BaseGeometry:
    """The air over home, with room to turn, and a fixed wing's climb-out and approach."""
    parts = [shapely.Point(airfield.place).buffer(gate_room(world, has_home=True), 4)]
    for ramp in filter(None, (airfield.climb_out, airfield.approach)):
        centre = shapely.Point(to_vectors(np.array(ramp.centre)))
        parts.append(centre.buffer(abs(ramp.radius) + LANE, 4))
    return shapely.union_all(parts).convex_hull


def cells(world: World, lines: Sequence[BaseGeometry], separation: float) -> list[BaseGeometry]:
    """The places nearest to each line, shrunk until they are the separation apart."""
    step = max(sum(line.length for line in lines) / SAMPLES, 1.0)
    points, owner = shapely.get_coordinates(
        shapely.segmentize(np.array(lines), step), return_index=True
    )
    points, first = np.unique(points.round(1), axis=0, return_index=True)
    # Points in a line or on a circle would give tiles that overlap.
    points += np.random.default_rng(0).uniform(-JITTER, JITTER, points.shape)
    reach = max(OUTSKIRTS, 4 * gate_room(world, has_home=True)) + len(lines) * separation
    box = shapely.box(*points.min(0) - reach, *points.max(0) + reach)
    pieces = shapely.get_parts(
        shapely.voronoi_polygons(shapely.MultiPoint(points), extend_to=box, ordered=True)
    )
    whole = [_joined(pieces[owner[first] == k]) for k in range(len(lines))]
    tolerance = min(step / 4, separation / 10)
    return [
        widened((cell & box).simplify(tolerance), -separation / 2 - tolerance - ROUNDING)
        for cell in whole
    ]


def _joined(tiles: Array) -> BaseGeometry:
    """The quick way fails where rounding has left two tiles' edges unlike."""
    with suppress(shapely.errors.GEOSException):
        if (whole := shapely.coverage_union_all(tiles)).is_valid:
            return whole
    return shapely.union_all(shapely.make_valid(tiles)).buffer(0)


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
    width, lanes = _lane_width(world), []
    if airfield and spokes:
        over_home = apron(world, airfield)
        too_near = widened(over_home, separation + wanted)
        spokes = [_led_out(*each, too_near) for each in zip(routes, spokes, strict=True)]
        spokes = _fanned_out(world, routes, spokes, over_home, separation)
        lanes = [over_home | spoke.buffer(width, 2) for spoke in spokes]
        routes = [route | (spoke - over_home) for route, spoke in zip(routes, spokes, strict=True)]
    nodes = shapely.MultiPoint(world.channel.sites).buffer(separation + world.closest_approach, 2)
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
        gate, room = _gate(airspace, near, wanted, nodes)
        if room < least_room * wanted:
            raise NoFeasiblePlanError(f"aircraft {k + 1} has no room to wait: {wanted:.0f} m round")
        core, lane = shapely.Point(gate).buffer(room, 6) & area, None
        if airfield:
            lane = _lane(world, area | lanes[k], airfield.place, gate, width) | over_home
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


def _lane_width(world: World) -> float:
    return max(LANE, waiting_radius(world) / 3)


def _led_out(route: BaseGeometry, spoke: BaseGeometry, too_near: BaseGeometry) -> BaseGeometry:
    """A spoke that ends where there is room for a gate, though its route passes over home."""
    home, end = shapely.get_coordinates(spoke)[[0, -1]]
    if not too_near.contains(shapely.Point(end)):
        return spoke
    if (beyond := route - too_near).is_empty:
        beyond = shapely.shortest_line(too_near.boundary, route.centroid).interpolate(0)
    return shapely.shortest_line(shapely.Point(home), beyond)


def _fanned_out(
    world: World,
    routes: Sequence[BaseGeometry],
    spokes: Sequence[BaseGeometry],
    over_home: BaseGeometry,
    separation: float,
) -> list[BaseGeometry]:
    """The spokes, each round the others' routes, and round the shorter spokes if that is not far.

    Lanes are flown one at a time, so they may meet. That only makes the turns longer.
    """
    shared, led = widened(over_home, -1), dict[int, BaseGeometry]()
    for k in np.argsort(shapely.length(spokes)).tolist():
        others = [*routes[:k], *routes[k + 1 :]]
        direct = _led_round(world, spokes[k], others, separation, shared)
        alone = _led_round(world, spokes[k], [*others, *led.values()], separation, shared)
        is_fair = alone is not spokes[k] and alone.length < LONGEST_DETOUR * direct.length
        led[k] = alone if is_fair else direct
    return [led[k] for k in range(len(spokes))]


def _led_round(
    world: World,
    spoke: BaseGeometry,
    lines: Sequence[BaseGeometry],
    separation: float,
    shared: BaseGeometry,
) -> BaseGeometry:
    """A spoke that keeps away from the lines outside the `shared` air, if there is such a way."""
    width, others = _lane_width(world), shapely.union_all(lines) - shared
    if not others.dwithin(spoke, room := separation + 3 * width):
        return spoke
    shut = widened(others.simplify(width / 2), room) - shared
    airspace = world.within(widened((shut | spoke).envelope, OUTSKIRTS) - shut).airspace
    if not airspace or airspace.free.is_empty:
        return spoke
    ends = shapely.get_coordinates(spoke)[[0, -1]]
    way = shapely.LineString([ends[0], *Router(airspace, width, ends).through(ends)[0], ends[1]])
    return spoke if way.intersects(others) else way


def _lane(
    world: World, allowed: BaseGeometry, home: Array, gate: Array, width: float
) -> BaseGeometry:
    ends = np.array([home, gate])
    way = Router(world.within(allowed).airspace, width / 2, ends).through(ends)[0]
    lane = piece_at(shapely.LineString(way).buffer(2 * width, 2) & allowed, shapely.Point(home))
    if not lane.contains(shapely.MultiPoint(ends)):
        raise NoFeasiblePlanError("the zones leave no way from home to each aircraft's airspace")
    return lane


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
        spoke = _led_round(world, spokes[k], others, separation, shapely.Polygon())
        gap = widened(spoke, separation + 2 * _lane_width(world))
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
