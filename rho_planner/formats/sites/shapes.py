"""A feature's shape in the scenario's metres."""

from dataclasses import dataclass
from math import cos, radians

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...model.airspace import CIRCUMSCRIBED, OPEN_SKY
from ...model.scenario import MAX_SPAN
from ...model.values import Array, norm
from ..geodesy import LocalFrame
from .features import Feature
from .systems import is_geographic, system_of, to_degrees

SAG = 0.1  # m between an edge and the chords that stand for it
THIN = 0.5  # m each side of a line, and round a point, before the margin
NEARLY_CLOSED = 0.1  # the most that the gap may be, of the line's length
VAST = 20.0  # degrees across; the far side of such a polygon cannot be projected
WINDOW = 3 * MAX_SPAN / 111e3  # degrees round the site to which it is cut first


@dataclass(frozen=True)
class Placer:
    """Projects features into the scenario's metres."""

    frame: LocalFrame | None
    crs: str | None  # the user's, for coordinates that state none
    centre: Array  # m, of the site

    def metres(self, feature: Feature, places: Array) -> Array:
        """Return places in the feature's own coordinates, as rows of x and y."""
        if (system := system_of(feature, self.crs)) is None:
            return places * (feature.unit or 1.0)
        if self.frame is None:
            raise ValueError(
                "origin: needed to place this among nodes given in metres, or else their crs"
            )
        return self.frame.to_metres(to_degrees(places, system, feature.unit))

    def least_distance(self, feature: Feature) -> float:
        """Return metres from the site's centre that it certainly keeps: a quick first look."""
        if self._is_vast(feature):
            return 0.0
        places = self.metres(feature, feature.rings[0]) - self.centre
        low, high = places.min(0), places.max(0)
        bulge = float(norm(high - low)) / 20
        return float(norm(np.maximum(0, np.maximum(low, -high)))) - bulge - (feature.radius or 0.0)

    def is_area(self, feature: Feature) -> bool:
        """Return whether a feature is a polygon, a circle, or a line that closes or nearly does."""
        if feature.kind != "line":
            return feature.kind == "polygon" or feature.radius is not None
        places = self.metres(feature, feature.rings[0])
        length = norm(np.diff(places, axis=0)).sum()
        return len(places) > 3 and bool(norm(places[-1] - places[0]) <= NEARLY_CLOSED * length)

    def circle(self, feature: Feature) -> tuple[float, float, float] | None:
        """Centre and radius of a point, or of a polygon that is said to draw a circle, and does."""
        if feature.radius is not None and not 0 <= feature.radius <= OPEN_SKY:
            raise ValueError(f"has a radius of {feature.radius:g} m")
        places = self.metres(feature, feature.rings[0])
        if feature.kind == "point":
            x, y = places[0].round(3).tolist()
            return x, y, max(feature.radius or 0.0, THIN)
        if feature.kind == "polygon" and feature.radius and len(places) > 24:
            centre = places[:-1].mean(0)
            spokes = norm(places - centre) / feature.radius
            if (
                len(feature.rings) == 1
                and spokes.min() > 0.999
                and spokes.max() < CIRCUMSCRIBED + 1e-3
            ):
                x, y = centre.round(3).tolist()
                return x, y, feature.radius
        return None

    def shape(self, feature: Feature) -> BaseGeometry:
        """Return the ground that a feature covers, in m."""
        if circle := self.circle(feature):
            return shapely.Point(circle[:2]).buffer(circle[2], 32)
        if feature.kind == "line":
            places = self._along(feature, feature.rings[0])
            line = shapely.LineString(np.vstack([places, places[-1]]))
            half = max(feature.radius or 0.0, THIN)
            if not self.is_area(feature):
                return line.buffer(half, cap_style="square", join_style="mitre")
            if feature.radius:
                return _enclosed(places).buffer(half, join_style="mitre")
        if len(np.unique(feature.rings[0], axis=0)) < 3:
            raise ValueError("a polygon has fewer than three corners")
        if self._is_vast(feature):
            parts = self._near_parts(feature)
            return shapely.union_all([self._filled(feature, rings) for rings in parts])
        shape = self._filled(feature, feature.rings)
        if feature.great_circles:  # which the projection draws nearly straight
            shape |= _enclosed(self.metres(feature, feature.rings[0]))
        return shape

    def _filled(self, feature: Feature, rings: list[Array]) -> BaseGeometry:
        closed = [
            ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]]) for ring in rings
        ]
        outline, *holes = (self._along(feature, ring) for ring in closed)
        whole = _enclosed(outline)
        inner = [_enclosed(hole) for hole in holes if len(hole) > 3]
        # A "hole" that lies outside the outline can only be meant as another outline.
        stray = [hole for hole in inner if not whole.contains(hole.representative_point())]
        return shapely.union_all([whole - shapely.union_all(inner) if inner else whole, *stray])

    def _along(self, feature: Feature, places: Array) -> Array:
        """In metres, with points added where an edge, straight in the file, curves here."""
        if is_geographic(system_of(feature, self.crs)) and not self._is_vast(feature):
            places = _unwrapped(places)
        ends, steps = self.metres(feature, places), np.diff(places, axis=0)
        if not len(steps):
            return ends
        middles = self.metres(feature, places[:-1] + steps / 2)
        sag = norm(middles - (ends[1:] + ends[:-1]) / 2)
        if sag.max() <= SAG:
            return ends
        pieces = np.clip(np.ceil(np.sqrt(sag / SAG)), 1, max(2, 200_000 // len(steps))).astype(int)
        edge = np.repeat(np.arange(len(steps)), pieces)
        share = (np.arange(len(edge)) - np.repeat(pieces.cumsum() - pieces, pieces)) / pieces[edge]
        return self.metres(
            feature, np.vstack([places[edge] + share[:, None] * steps[edge], places[-1]])
        )

    def _is_vast(self, feature: Feature) -> bool:
        if feature.kind != "polygon" or not is_geographic(system_of(feature, self.crs)):
            return False
        ring = np.vstack(feature.rings)
        at_a_pole = max(ring[:, 1].min(), -ring[:, 1].max()) > 90 - WINDOW
        return not at_a_pole and bool(np.ptp(_unwrapped(ring), axis=0).max() > VAST)

    def _near_parts(self, feature: Feature) -> list[list[Array]]:
        self.metres(feature, feature.rings[0])  # which checks them, and that there is a frame
        assert self.frame
        latitude, longitude = self.frame.to_degrees(self.centre)[0]
        wide = min(180.0, WINDOW / max(cos(radians(latitude)), 1e-6))
        windows = [
            shapely.box(middle - wide, latitude - WINDOW, middle + wide, latitude + WINDOW)
            for middle in longitude + np.array([-360, 0, 360])
        ]
        outline, *holes = feature.rings
        whole = shapely.make_valid(
            shapely.Polygon(outline, [hole for hole in holes if len(hole) > 3])
        )
        parts = shapely.get_parts(shapely.get_parts(shapely.intersection(whole, windows)))
        return [
            [shapely.get_coordinates(ring) for ring in (part.exterior, *part.interiors)]
            for part in parts
            if part.area
        ]


def _unwrapped(places: Array) -> Array:
    """So that an edge across the antimeridian is a short one."""
    return np.column_stack([np.unwrap(places[:, 0], period=360), places[:, 1]])


def _enclosed(ring: Array) -> BaseGeometry:
    """All that an outline goes round, even twice, and any spike of no width that it has."""
    line = shapely.LineString(np.vstack([ring, ring[0]]))
    if len(ring) > 2 and (polygon := shapely.Polygon(ring)).is_valid and polygon.area > 1e-6:
        return polygon
    if _crossings(line) > 20 * len(ring) + 1000:
        raise ValueError("an outline crosses itself too often; its corners may be out of order")
    faces = shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(line)])))
    spikes = line - faces.buffer(THIN / 10)
    return (
        faces
        if spikes.is_empty
        else faces | spikes.buffer(THIN, cap_style="square", join_style="mitre")
    )


def _crossings(line: BaseGeometry) -> float:
    """About how many there are, from a sample of its edges."""
    points = shapely.get_coordinates(line)
    edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
    sample = edges[:: 1 + len(edges) // 20]
    return float(
        shapely.STRtree(edges).query(sample, "crosses").shape[1] * len(edges) / len(sample)
    )
