"""The ways between home, the gates and the routes, each round the other aircraft's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.sector import gate_room, waiting_radius
from ...model.values import Array, to_vectors
from ...model.world import World
from ...planning.legs.routing import Router
from .airspace import OUTSKIRTS, outside, piece_at, widened

LANE = 25.0  # m either side of the way from home, at least
LONGEST_DETOUR = 1.3  # of a way's length


def apron(world: World, airfield: Airfield) -> BaseGeometry:
    """The air over home, with room to turn, and a fixed wing's climb-out and approach."""
    parts = [shapely.Point(airfield.place).buffer(gate_room(world, has_home=True), 4)]
    for ramp in filter(None, (airfield.climb_out, airfield.approach)):
        centre = shapely.Point(to_vectors(np.array(ramp.centre)))
        parts.append(centre.buffer(abs(ramp.radius) + LANE, 4))
    return shapely.union_all(parts).convex_hull


def lane_width(world: World) -> float:
    return max(LANE, waiting_radius(world) / 3)


def over_the_nodes(world: World, separation: float) -> BaseGeometry:
    """A gate here would keep the other aircraft from a node."""
    return shapely.MultiPoint(world.channel.sites).buffer(separation + world.closest_approach, 2)


def by_gates_near_home(
    world: World,
    routes: Sequence[BaseGeometry],
    spokes: Sequence[BaseGeometry],
    airfield: Airfield,
    separation: float,
) -> tuple[list[BaseGeometry], list[BaseGeometry]]:
    """Each route with a ring near home and a way there, where that fits; the spokes end in those.

    A short lane makes a short turn. And the rest of the way is area, which can change hands.
    """
    radius, over_home = gate_room(world, has_home=True), apron(world, airfield)
    lines, spokes, gap = list(routes), list(spokes), separation + lane_width(world)
    # So near that no other route can pass between.
    near_home = widened(over_home, 1.5 * gap + 2 * radius) - over_the_nodes(world, separation)
    for k in np.argsort(-shapely.length(spokes)).tolist():
        others = [*lines[:k], *lines[k + 1 :], over_home]
        air = outside(world, others, gap).airspace
        assert air
        leaves_at = shapely.get_coordinates(shapely.shortest_line(over_home.boundary, spokes[k]))[0]
        gate, room = replace(air, free=air.free & near_home).circle_near(leaves_at, radius)
        if room < radius:
            continue
        ring = shapely.Point(gate).buffer(radius, 4).exterior
        way = shapely.shortest_line(shapely.Point(gate), routes[k])
        way = led_round(world, way, others, separation, shapely.Polygon())
        is_fair = way.length < LONGEST_DETOUR * spokes[k].length + ring.length
        if is_fair and not way.intersects(others).any():
            lines[k] = shapely.union_all([routes[k], way, ring])
            spokes[k] = shapely.LineString([airfield.place, gate])
    return lines, spokes


def led_out(route: BaseGeometry, spoke: BaseGeometry, too_near: BaseGeometry) -> BaseGeometry:
    """A spoke that ends where there is room for a gate, though its route passes over home."""
    home, end = shapely.get_coordinates(spoke)[[0, -1]]
    if not too_near.contains(shapely.Point(end)):
        return spoke
    if (beyond := route - too_near).is_empty:
        beyond = shapely.shortest_line(too_near.boundary, route.centroid).interpolate(0)
    return shapely.shortest_line(shapely.Point(home), beyond)


def fanned_out(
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
        direct = led_round(world, spokes[k], others, separation, shared)
        alone = led_round(world, spokes[k], [*others, *led.values()], separation, shared)
        is_fair = alone is not spokes[k] and alone.length < LONGEST_DETOUR * direct.length
        led[k] = alone if is_fair else direct
    return [led[k] for k in range(len(spokes))]


def led_round(
    world: World,
    spoke: BaseGeometry,
    lines: Sequence[BaseGeometry],
    separation: float,
    shared: BaseGeometry,
) -> BaseGeometry:
    """A spoke that keeps away from the lines outside the `shared` air, if there is such a way."""
    width, others = lane_width(world), shapely.union_all(lines) - shared
    if not others.dwithin(spoke, room := separation + 3 * width):
        return spoke
    shut = widened(others.simplify(width / 2), room) - shared
    airspace = world.within(widened((shut | spoke).envelope, OUTSKIRTS) - shut).airspace
    if not airspace or airspace.free.is_empty:
        return spoke
    ends = shapely.get_coordinates(spoke)[[0, -1]]
    way = shapely.LineString([ends[0], *Router(airspace, width, ends).through(ends)[0], ends[1]])
    return spoke if way.intersects(others) else way


def lane_to(
    world: World, allowed: BaseGeometry, home: Array, gate: Array, width: float
) -> BaseGeometry:
    ends = np.array([home, gate])
    way = Router(world.within(allowed).airspace, width / 2, ends).through(ends)[0]
    lane = piece_at(shapely.LineString(way).buffer(2 * width, 2) & allowed, shapely.Point(home))
    if not lane.contains(shapely.MultiPoint(ends)):
        raise NoFeasiblePlanError("the zones leave no way from home to each aircraft's airspace")
    return lane
