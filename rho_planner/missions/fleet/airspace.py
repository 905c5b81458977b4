"""Divides the air: each place goes to the nearest route, less half the separation."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...model.sector import holding_radius
from ...model.values import Array
from ...model.world import World

SAMPLES = 600  # along all the routes together
OUTSKIRTS = 1500.0  # m beyond the routes, at least, to which an area reaches
JITTER = 0.03  # m
ROUNDING = 0.01  # m, so that what was cut away stays away


def apart(area: BaseGeometry, others: Sequence[BaseGeometry], separation: float) -> BaseGeometry:
    """Return what is left of an area that is so many m from all the others."""
    return area - widened(shapely.union_all(others), separation + ROUNDING)


def widened(shape: BaseGeometry, metres: float) -> BaseGeometry:
    """Return a shape that is wider by that much at least. Square corners take few points."""
    return shape.buffer(metres, cap_style="square", join_style="mitre", mitre_limit=1.2)


def outside(world: World, others: Sequence[BaseGeometry], separation: float) -> World:
    """Return the world with only the air that is so many m from all the others."""
    shut = widened(shapely.union_all(others), separation)
    return world if shut.is_empty else world.within(widened(shut.envelope, 1e5) - shut)


def piece_at(area: BaseGeometry, mark: BaseGeometry) -> BaseGeometry:
    """Return the connected part that holds most of a mark, or else is nearest to it."""
    parts = [part for part in shapely.get_parts(area) if part.area]
    if len(parts) < 2:
        return parts[0] if parts else shapely.Polygon()
    return max(parts, key=lambda part: ((part & mark).length, -part.distance(mark)))


def cells(world: World, lines: Sequence[BaseGeometry], separation: float) -> list[BaseGeometry]:
    """Return the places nearest to each line, shrunk until they are the separation apart."""
    step = max(sum(line.length for line in lines) / SAMPLES, 1.0)
    points, owner = shapely.get_coordinates(
        shapely.segmentize(np.array(lines), step), return_index=True
    )
    points, first = np.unique(points.round(1), axis=0, return_index=True)
    # Points in a line or on a circle would give tiles that overlap.
    points += np.random.default_rng(0).uniform(-JITTER, JITTER, points.shape)
    reach = max(OUTSKIRTS, 4 * holding_radius(world, has_home=True)) + len(lines) * separation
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
