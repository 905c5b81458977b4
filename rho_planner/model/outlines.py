"""Changes to zones and fences that only ever take airspace away."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .airspace import Zone
from .values import Array

MOST_HOLES = 100


def polygons_of(shape: BaseGeometry) -> list[shapely.Polygon]:
    """Return the polygons in a shape, without slivers."""
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 1e-4]


def as_zone(polygon: shapely.Polygon, **about: Any) -> Zone:
    """Return a polygon's outer ring as a zone, to the millimetre."""
    corners = shapely.get_coordinates(polygon.exterior)[:-1].round(3)
    if shapely.make_valid(shapely.Polygon(corners)).area == 0:  # thinner than the rounding
        corners = shapely.get_coordinates(polygon.buffer(0.01, join_style="mitre").exterior)[
            :-1
        ].round(3)
    return Zone(polygon=corners.tolist(), **about)


def without_holes(shape: BaseGeometry) -> list[shapely.Polygon]:
    """Return the same ground, cut through each hole into pieces that overlap a little."""
    done, waiting = [], polygons_of(shape)
    for _ in range(10 * MOST_HOLES + len(waiting)):
        if not waiting:
            break
        polygon = waiting.pop(0)
        holes = [hole for ring in polygon.interiors if (hole := shapely.Polygon(ring)).area > 1]
        if not 0 < len(holes) <= MOST_HOLES:
            done.append(polygon)
            continue
        west, south, east, north = polygon.bounds
        cut = holes[0].representative_point().x
        for left, right in ((west, cut + 0.01), (cut - 0.01, east)):
            waiting += polygons_of(polygon & shapely.box(left, south, right, north))
    return [shapely.Polygon(polygon.exterior) for polygon in done + waiting]


def simplified(polygon: shapely.Polygon, tolerance: float, *, grow: bool) -> shapely.Polygon | None:
    """Return a polygon with fewer vertices: all round this one to `grow`, or else all inside it."""
    rough = polygon.simplify(tolerance, preserve_topology=False)
    if rough.is_empty:
        return polygon.minimum_rotated_rectangle.buffer(0.01, join_style="mitre") if grow else None
    if shapely.get_num_coordinates(rough) > 20_000:
        return None
    for offset in (1.05 * tolerance, 2 * tolerance):
        moved = shapely.make_valid(rough).buffer(offset if grow else -offset, join_style="mitre")
        if parts := polygons_of(moved):
            simple = shapely.Polygon(max(parts, key=shapely.area).exterior)
            if simple.covers(polygon) if grow else polygon.covers(simple):
                return simple
    return None


def with_few_vertices(
    polygon: shapely.Polygon, most: int, *, grow: bool
) -> tuple[shapely.Polygon, float]:
    """Return a polygon of at most so many vertices, and about how many m it has moved."""
    if len(polygon.exterior.coords) <= most:
        return polygon, 0.0
    for tolerance in 0.25 * 2.0 ** np.arange(14):
        if shapely.get_num_coordinates(polygon.simplify(tolerance, preserve_topology=False)) > most:
            continue
        simple = simplified(polygon, tolerance, grow=grow)
        if simple and len(simple.exterior.coords) <= most:
            return simple, 2 * tolerance
    raise ValueError(f"an outline is too intricate for {most} vertices")


def common_ground(one: Zone, other: Zone, nodes: Array) -> Zone:
    """Return the fence that keeps inside both; of separate parts, the one nearest the nodes."""
    for inner, outer in ((one, other), (other, one)):
        if outer.shape().covers(inner.shape()):
            return inner
    if not (parts := polygons_of(one.shape() & other.shape())):
        raise ValueError("the inclusion areas have no ground in common")
    points = shapely.points(nodes)
    nearest = min(parts, key=lambda part: (shapely.distance(part, points).sum(), -part.area))
    return as_zone(nearest, name=one.name or other.name)
