"""The access routes from home to each aircraft's route, and the corridors along them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.sector import holding_radius, waiting_radius
from ...model.values import Array, to_vectors
from ...model.world import World
from ...planning.geometry.routing import Router
from .airspace import OUTSKIRTS, outside, piece_at, widened

CORRIDOR = 25.0  # m either side of the way from home, at least
LONGEST_DETOUR = 1.3  # of a way's length


def terminal_area(world: World, airfield: Airfield) -> BaseGeometry:
    """Return the air over home, with room to turn, and a fixed wing's climb-out and approach."""
    parts = [shapely.Point(airfield.place).buffer(holding_radius(world, has_home=True), 4)]
    for ramp in filter(None, (airfield.climb_out, airfield.approach)):
        centre = shapely.Point(to_vectors(np.array(ramp.centre)))
        parts.append(centre.buffer(abs(ramp.radius) + CORRIDOR, 4))
    return shapely.union_all(parts).convex_hull


def corridor_width(world: World) -> float:
    """Return the width, in m, on either side of an access route."""
    return max(CORRIDOR, waiting_radius(world) / 3)


def over_the_nodes(world: World, separation: float) -> BaseGeometry:
    """Return the area in which a holding point would keep other aircraft from a node."""
    return shapely.MultiPoint(world.channel.sites).buffer(separation + world.closest_approach, 2)


def with_holding_points_near_home(
    world: World,
    routes: Sequence[BaseGeometry],
    access_routes: Sequence[BaseGeometry],
    airfield: Airfield,
    separation: float,
) -> tuple[list[BaseGeometry], list[BaseGeometry]]:
    """Return the routes, each joined to a ring near home, and access routes to those.

    A short corridor needs a short reservation. The rest of the way is area, which can change hands.
    """
    radius, over_home = holding_radius(world, has_home=True), terminal_area(world, airfield)
    lines, access_routes, gap = (
        list(routes),
        list(access_routes),
        separation + corridor_width(world),
    )
    # So near that no other route can pass between.
    near_home = widened(over_home, 1.5 * gap + 2 * radius) - over_the_nodes(world, separation)
    for k in np.argsort(-shapely.length(access_routes)).tolist():
        others = [*lines[:k], *lines[k + 1 :], over_home]
        air = outside(world, others, gap).airspace
        assert air
        leaves_at = shapely.get_coordinates(
            shapely.shortest_line(over_home.boundary, access_routes[k])
        )[0]
        holding_point, room = replace(air, free=air.free & near_home).circle_near(leaves_at, radius)
        if room < radius:
            continue
        ring = shapely.Point(holding_point).buffer(radius, 4).exterior
        way = shapely.shortest_line(shapely.Point(holding_point), routes[k])
        way = led_round(world, way, others, separation, shapely.Polygon())
        is_fair = way.length < LONGEST_DETOUR * access_routes[k].length + ring.length
        if is_fair and not way.intersects(others).any():
            lines[k] = shapely.union_all([routes[k], way, ring])
            access_routes[k] = shapely.LineString([airfield.place, holding_point])
    return lines, access_routes


def led_out(
    route: BaseGeometry, access_route: BaseGeometry, too_near: BaseGeometry
) -> BaseGeometry:
    """Return an access route that ends with room to hold, though the route passes over home."""
    home, end = shapely.get_coordinates(access_route)[[0, -1]]
    if not too_near.contains(shapely.Point(end)):
        return access_route
    if (beyond := route - too_near).is_empty:
        beyond = shapely.shortest_line(too_near.boundary, route.centroid).interpolate(0)
    return shapely.shortest_line(shapely.Point(home), beyond)


def fanned_out(
    world: World,
    routes: Sequence[BaseGeometry],
    access_routes: Sequence[BaseGeometry],
    over_home: BaseGeometry,
    separation: float,
) -> list[BaseGeometry]:
    """Return the access routes, led round other routes and, if that is near, each other.

    Corridors are flown one at a time, so they may meet. That only makes the reservations longer.
    """
    shared, led = widened(over_home, -1), dict[int, BaseGeometry]()
    for k in np.argsort(shapely.length(access_routes)).tolist():
        others = [*routes[:k], *routes[k + 1 :]]
        direct = led_round(world, access_routes[k], others, separation, shared)
        alone = led_round(world, access_routes[k], [*others, *led.values()], separation, shared)
        is_fair = alone is not access_routes[k] and alone.length < LONGEST_DETOUR * direct.length
        led[k] = alone if is_fair else direct
    return [led[k] for k in range(len(access_routes))]


def led_round(
    world: World,
    access_route: BaseGeometry,
    lines: Sequence[BaseGeometry],
    separation: float,
    shared: BaseGeometry,
) -> BaseGeometry:
    """Return an access route that avoids the lines outside the `shared` air, if there is one."""
    width, others = corridor_width(world), shapely.union_all(lines) - shared
    if not others.dwithin(access_route, room := separation + 3 * width):
        return access_route
    shut = widened(others.simplify(width / 2), room) - shared
    airspace = world.within(widened((shut | access_route).envelope, OUTSKIRTS) - shut).airspace
    if not airspace or airspace.free.is_empty:
        return access_route
    ends = shapely.get_coordinates(access_route)[[0, -1]]
    way = shapely.LineString([ends[0], *Router(airspace, width, ends).through(ends)[0], ends[1]])
    return access_route if way.intersects(others) else way


def corridor_to(
    world: World, allowed: BaseGeometry, home: Array, holding_point: Array, width: float
) -> BaseGeometry:
    """Return the corridor from home to a holding point. Raises NoFeasiblePlanError."""
    ends = np.array([home, holding_point])
    way = Router(world.within(allowed).airspace, width / 2, ends).through(ends)[0]
    corridor = piece_at(shapely.LineString(way).buffer(2 * width, 2) & allowed, shapely.Point(home))
    if not corridor.contains(shapely.MultiPoint(ends)):
        raise NoFeasiblePlanError("the zones leave no way from home to each aircraft's airspace")
    return corridor
