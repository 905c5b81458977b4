"""Where the aircraft may fly: inside the geofence and outside every no-fly zone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Annotated

import numpy as np
import shapely
from pydantic import Field, model_validator
from shapely.geometry.base import BaseGeometry

from .units import LENGTH
from .values import Array, Coordinate, Number, Positive, Section, flat

MAX_ZONES, MAX_VERTICES = 1000, 20_000
ARC_SEGMENTS = 12  # to a quarter circle
# A polygon with its corners on a circle this much larger contains the circle itself.
CIRCUMSCRIBED = 1 / np.cos(np.pi / (4 * ARC_SEGMENTS))
OPEN_SKY = 1e6  # m from the zones, the edge of the world where there is no fence


class Zone(Section):
    """A no-fly zone or a geofence: a circle or a polygon, perhaps with a floor and a ceiling."""

    x: Coordinate | None = None
    """A circle's centre, east of the origin."""
    y: Coordinate | None = None
    """A circle's centre, north of the origin."""
    radius: Annotated[Positive, Field(le=OPEN_SKY), LENGTH] | None = None
    """A circle's radius."""
    polygon: tuple[tuple[Coordinate, Coordinate], ...] | None = Field(
        default=None, min_length=3, max_length=MAX_VERTICES
    )
    """In place of a circle, the corners as `[[x, y], ...]` or with latitudes and longitudes."""
    name: Annotated[str, Field(max_length=200)] | None = None
    """Its name in messages and pictures."""
    floor: Annotated[Number, LENGTH] | None = None
    """Its lower limit, above the ground."""
    ceiling: Annotated[Number, LENGTH] | None = None
    """Its upper limit, above the ground."""

    @model_validator(mode="after")
    def _is_one_shape(self) -> "Zone":
        circle = [value is not None for value in (self.x, self.y, self.radius)]
        if any(circle) if self.polygon else not all(circle):
            raise ValueError("give either x, y and radius, or polygon")
        if self.polygon and self.shape().area == 0:
            raise ValueError("the polygon encloses no area")
        if self.floor is not None and self.ceiling is not None and self.floor >= self.ceiling:
            raise ValueError(f"floor ({self.floor:g}) must be below ceiling ({self.ceiling:g})")
        return self

    @property
    def corners(self) -> tuple[tuple[float, float], ...]:
        """The polygon's corners, each once; none for a circle."""
        polygon = self.polygon or ()
        return polygon[:-1] if polygon and polygon[0] == polygon[-1] else polygon

    @property
    def band(self) -> tuple[float, float]:
        """Its floor and ceiling in m above the ground, infinite where it has none."""
        floor = -np.inf if self.floor is None else self.floor
        return floor, np.inf if self.ceiling is None else self.ceiling

    def shape(self, circle_scale: float = 1.0) -> BaseGeometry:
        """Return its ground, in m. A circle's corners lie on its radius times `circle_scale`."""
        if self.polygon:
            # An outline that crosses itself stands for all that it encloses by the even-odd rule.
            return shapely.make_valid(shapely.Polygon(self.polygon)).buffer(0)
        assert self.radius
        return shapely.Point(self.x, self.y).buffer(self.radius * circle_scale, ARC_SEGMENTS)


def outlines(area: BaseGeometry) -> list[Array]:
    """Return the closed rings round an area, each with the area on its left."""
    parts = shapely.get_parts(area)
    rings = shapely.get_rings(shapely.orient_polygons(parts[shapely.area(parts) > 0]))
    rings = shapely.remove_repeated_points(rings)
    ends = np.cumsum(shapely.get_num_coordinates(rings))
    return np.split(shapely.get_coordinates(rings), ends)[:-1]


@dataclass(frozen=True)
class Airspace:
    """The area in which the aircraft may fly, and the zones and the fence that shape it."""

    free: BaseGeometry  # with the user's margin already taken off
    no_fly: tuple[BaseGeometry, ...]
    geofence: BaseGeometry | None  # cut to `max_distance`
    own: BaseGeometry | None = None  # in a fleet, what the other aircraft keep away from

    @classmethod
    def of(
        cls,
        no_fly: Sequence[Zone],
        geofence: Zone | None,
        margin: float,
        ground: BaseGeometry | None = None,
        in_range: BaseGeometry | None = None,
    ) -> "Airspace | None":
        """Return the airspace, with zones of any height and only over `ground`.

        It lies within `in_range`, which needs no margin. None is open sky.
        """
        if not no_fly and geofence is None and ground is None:
            return None if in_range is None else cls(in_range, (), in_range)
        zones = tuple(zone.shape(CIRCUMSCRIBED) for zone in no_fly)
        forbidden = shapely.union_all(zones)
        fence = geofence.shape() if geofence else None
        if ground is None:
            limit = fence or forbidden.envelope.buffer(OPEN_SKY, join_style="mitre")
        else:
            limit = ground & fence if fence else ground
        free = limit.difference(forbidden)
        if margin:
            free = free.buffer(-margin * CIRCUMSCRIBED**3, ARC_SEGMENTS)
        if in_range is not None:
            free, fence = (free & in_range).buffer(0), fence & in_range if fence else in_range
        return cls(free, zones, fence)

    def transformed(self, move: Callable[[Array], Array]) -> "Airspace":
        """Return the airspace with `move` applied to all its points."""
        fence = self.geofence and shapely.transform(self.geofence, move)
        zones = tuple(shapely.transform(np.array(self.no_fly, object), move))
        own = self.own and shapely.transform(self.own, move)
        return Airspace(shapely.transform(self.free, move), zones, fence, own)

    def near(self, area: BaseGeometry) -> "Airspace":
        """Return the airspace without the islands of forbidden air that lie outside an area."""
        shapely.prepare(area)
        is_near = shapely.intersects(area, np.array(self.no_fly, object))
        if is_near.all():
            return self
        parts = []
        for part in shapely.get_parts(self.free):
            outline, *holes = shapely.get_rings(part)
            kept = np.array(holes, object)[shapely.intersects(area, shapely.envelope(holes))]
            parts.append(shapely.Polygon(outline, list(kept)))
        zones = tuple(compress(self.no_fly, is_near))
        return replace(self, free=shapely.union_all(parts), no_fly=zones)

    @cached_property
    def _boundary(self) -> BaseGeometry:
        return self.free.boundary

    @property
    def edge(self) -> BaseGeometry:
        """The boundary of free air, prepared for quick tests."""
        shapely.prepare(self._boundary)  # once; but a copy sent to another process has lost it
        return self._boundary

    @cached_property
    def widest_circle(self) -> tuple[Array, float]:
        """Centre and radius, in m, of the largest circle that fits."""
        if self.free.is_empty:
            return np.zeros(2), 0.0
        spoke = shapely.maximum_inscribed_circle(self.free)
        return shapely.get_coordinates(spoke)[0], float(spoke.length)

    def circle_near(self, point: Array, radius: float) -> tuple[Array, float]:
        """The circle nearest a point that fits, with this radius or else the largest possible."""
        centres = self.free.buffer(-radius - 1)
        if centres.is_empty:
            return self.widest_circle
        spoke = shapely.shortest_line(centres, shapely.Point(point))
        return shapely.get_coordinates(spoke)[0], radius

    def room_at(self, points: Array) -> Array:
        """Return metres from each point to forbidden air; 0 inside it."""
        distance = shapely.distance(self.edge, shapely.points(flat(points)))
        return np.asarray(distance * self.contains(points))

    def contains(self, points: Array) -> Array:
        """Return (...) true where a point, (..., D) m, is in free air."""
        shapely.prepare(self.free)
        return np.asarray(shapely.contains_xy(self.free, points[..., 0], points[..., 1]))
