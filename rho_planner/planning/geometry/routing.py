"""Shortest ways round no-fly zones, on a visibility graph."""

import numpy as np
import shapely

from ...model.airspace import Airspace, outlines
from ...model.values import Array, norm

MOST_CORNERS = 250
TOUCHING = 1e-3  # m⁴, for rounding


class Router:
    """Finds the shortest allowed ways between points.

    Straight lines in open sky; otherwise polylines that keep a little way from every edge.
    """

    def __init__(self, airspace: Airspace | None, clearance: float, sites: Array) -> None:
        self.area: shapely.Geometry | None = None
        if airspace is None:
            return
        clearance = min(clearance, airspace.widest_circle[1] / 3)
        parts = shapely.get_parts(airspace.free.buffer(-clearance, 2))
        # The aircraft cannot cross between separate parts: take the one nearest its worst node.
        worst = [shapely.distance(part, shapely.points(sites)).max() for part in parts]
        area = parts[np.lexsort((-shapely.area(parts), worst))[0]]
        tolerance = clearance / 2
        for _ in range(6):
            self.area = simple = area.simplify(tolerance)
            if (bends := _reflex_corners(simple)).shape[1] <= MOST_CORNERS:
                break
            tolerance *= 2
        corners, *sides = bends[:, :: 1 + bends.shape[1] // (MOST_CORNERS + 1)]
        self.corners = corners
        self.roomy = simple.buffer(clearance / 100, join_style="mitre")
        self._edge = self.roomy.boundary
        shapely.prepare([self.roomy, self._edge, simple])
        # A shortest way touches its corners. That holds only if none has been left out.
        lines = corners - corners[:, None]
        touches = _cross(sides[0][:, None], lines) * _cross(sides[1][:, None], lines) <= TOUCHING
        i, j = np.nonzero(np.triu(touches & touches.T | (len(corners) < bends.shape[1])))
        is_seen = self.sees(corners[i], corners[j])
        self.distances = np.full(lines.shape[:2], np.inf)
        self.distances[i, j] = self.distances[j, i] = np.where(is_seen, norm(lines[i, j]), np.inf)
        self.next_corner = np.tile(np.arange(len(corners)), (len(corners), 1))
        for k in range(len(corners)):  # Floyd and Warshall
            through = self.distances[:, k, None] + self.distances[k]
            shorter = through < self.distances
            self.distances = np.where(shorter, through, self.distances)
            self.next_corner = np.where(shorter, self.next_corner[:, k, None], self.next_corner)

    def nearest_allowed(self, points: Array) -> Array:
        """Return the nearest allowed point to each of (P, 2) m."""
        if self.area is None:
            return points
        nearest, outside = points.astype(float), ~shapely.contains_xy(self.area, points)
        spokes = shapely.shortest_line(self.area, shapely.points(nearest[outside]))
        nearest[outside] = shapely.get_coordinates(spokes)[::2]
        return nearest

    def allows(self, points: Array) -> Array:
        """Return (...) true where a point, (..., 2) m, is allowed."""
        if self.area is None:
            return np.ones(points.shape[:-1], bool)
        return np.asarray(shapely.contains_xy(self.area, points[..., 0], points[..., 1]))

    def detours(self, points: Array) -> Array:
        """Return (P, P) m by which the way between two allowed points is longer than a line."""
        detours = np.zeros((len(points), len(points)))
        if self.area is None or not len(self.corners):
            return detours
        sight = self._sight(points, self.corners)
        for k, point in enumerate(points):
            blocked = k + np.flatnonzero(~self.sees(point, points[k:]))
            onward = (sight[k, :, None] + self.distances).min(0)
            way = (onward + sight[blocked]).min(1) - norm(points[blocked] - point)
            detours[k, blocked] = detours[blocked, k] = np.where(way < np.inf, way, 0.0)
        return detours

    def way(self, start: Array, end: Array) -> Array:
        """Return the corners to pass between two allowed points."""
        return self.ways(np.array([start, end]), np.array([[0, 1]])).get(0, np.zeros((0, 2)))

    def ways(self, points: Array, pairs: Array) -> dict[int, Array]:
        """Return the corners between pairs of rows of `points`, by the pair's number, if any."""
        if self.area is None or not len(self.corners):
            return {}
        blocked, found = np.flatnonzero(~self.sees(*points[pairs.T])), {}
        ends, index = np.unique(pairs[blocked], return_inverse=True)
        sight = self._sight(points[ends], self.corners)
        onward = sight[:, :, None] + self.distances
        first, lengths = onward.argmin(1), onward.min(1)
        for pair, (start, end) in zip(blocked.tolist(), index.reshape(-1, 2), strict=True):
            last = np.argmin(lengths[start] + sight[end])
            passed = [first[start, last]]
            while passed[-1] != last:
                passed.append(self.next_corner[passed[-1], last])
            found[pair] = self.corners[passed]
        return found

    def through(self, stops: Array) -> tuple[Array, Array]:
        """A polyline through the nearest allowed point to each stop, and each stop's row in it."""
        stops, rows = self.nearest_allowed(stops), np.arange(len(stops))
        if not (ways := self.ways(stops, np.column_stack([rows[:-1], rows[1:]]))):
            return stops, rows
        before = np.repeat(np.array(list(ways)) + 1, [len(way) for way in ways.values()])
        polyline = np.insert(stops, before, np.concatenate(list(ways.values())), axis=0)
        return polyline, rows + np.searchsorted(before, rows, side="right")

    def sees(self, starts: Array, ends: Array) -> Array:
        """Return whether the straight line is allowed, between points (..., 2) that broadcast."""
        pairs = np.stack(np.broadcast_arrays(starts, ends), axis=-2)
        if self.area is None or not pairs.size:
            return np.ones(pairs.shape[:-2], bool)
        is_still = (pairs[..., 0, :] == pairs[..., 1, :]).all(-1)
        is_blocked = shapely.intersects(self._edge, shapely.linestrings(pairs))
        return np.asarray(
            shapely.contains_xy(self.roomy, starts[..., 0], starts[..., 1]) & ~is_blocked | is_still
        )

    def _sight(self, starts: Array, ends: Array) -> Array:
        """Straight distances between two sets of points; infinite where the way is blocked."""
        return np.where(self.sees(starts[:, None], ends), norm(starts[:, None] - ends), np.inf)


def _cross(one: Array, other: Array) -> Array:
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def _reflex_corners(area: shapely.Geometry) -> Array:
    """The corners that jut into free air, and the edges into and out of each: (3, C, 2) m.

    No shortest way bends at any other.
    """
    rings = outlines(area)
    leaving = [np.diff(ring, axis=0) for ring in rings]
    arriving = [each[np.arange(len(each)) - 1] for each in leaving]
    rows = np.array([np.concatenate(each) for each in ([r[:-1] for r in rings], arriving, leaving)])
    return np.asarray(rows[:, _cross(rows[1], rows[2]) < 0])
