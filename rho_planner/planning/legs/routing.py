"""Shortest ways round no-fly zones, on a visibility graph."""

import itertools

import numpy as np
import shapely

from ...model.airspace import Airspace, outlines
from ...model.values import Array, norm

MOST_CORNERS = 250


class Router:
    """Straight lines in open sky; otherwise polylines that keep a little way from every edge."""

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
            if len(corners := _reflex_corners(simple)) <= MOST_CORNERS:
                break
            tolerance *= 2
        self.corners = corners = corners[:: 1 + len(corners) // (MOST_CORNERS + 1)]
        self.roomy = simple.buffer(clearance / 100, join_style="mitre")
        shapely.prepare(self.roomy)
        self.distances = self._sight(corners, corners)
        self.next_corner = np.tile(np.arange(len(corners)), (len(corners), 1))
        for k in range(len(corners)):  # Floyd and Warshall
            through = self.distances[:, k, None] + self.distances[k]
            shorter = through < self.distances
            self.distances = np.where(shorter, through, self.distances)
            self.next_corner = np.where(shorter, self.next_corner[:, k, None], self.next_corner)

    def nearest_allowed(self, points: Array) -> Array:
        if self.area is None:
            return points
        spokes = shapely.shortest_line(self.area, shapely.points(points))
        return np.asarray(shapely.get_coordinates(spokes)[::2])

    def way(self, start: Array, end: Array) -> Array:
        """The corners to pass between two allowed points."""
        if self.area is None or not len(self.corners):
            return np.zeros((0, 2))
        if np.isfinite(self._sight(start[None], end[None])).all():
            return np.zeros((0, 2))
        leaving, arriving = self._sight(np.array([start, end]), self.corners)
        lengths = leaving[:, None] + self.distances + arriving
        first, last = np.unravel_index(np.argmin(lengths), lengths.shape)
        passed = [first]
        while passed[-1] != last:
            passed.append(self.next_corner[passed[-1], last])
        return np.asarray(self.corners[passed])

    def through(self, stops: Array) -> tuple[Array, Array]:
        """A polyline through the nearest allowed point to each stop, and each stop's row in it."""
        stops = self.nearest_allowed(stops)
        if self.area is None:
            return stops, np.arange(len(stops))
        legs = [np.vstack([a, self.way(a, b)]) for a, b in itertools.pairwise(stops)]
        return np.vstack([*legs, stops[-1]]), np.cumsum([0, *map(len, legs)])

    def _sight(self, starts: Array, ends: Array) -> Array:
        """Straight distances between two sets of points; infinite where the way is blocked."""
        pairs = np.stack(np.broadcast_arrays(starts[:, None], ends[None]), axis=2)
        lengths = norm(pairs[:, :, 1] - pairs[:, :, 0])
        if not lengths.size:
            return lengths
        clear = shapely.covers(self.roomy, shapely.linestrings(pairs))
        return np.where(clear | (lengths == 0), lengths, np.inf)


def _reflex_corners(area: shapely.Geometry) -> Array:
    """The corners that jut into free air: no shortest way bends at any other."""
    corners = []
    for ring in outlines(area):
        leaving = np.diff(ring, axis=0)
        arriving = np.roll(leaving, 1, axis=0)
        turn = arriving[:, 0] * leaving[:, 1] - arriving[:, 1] * leaving[:, 0]
        corners.append(ring[:-1][turn < 0])
    return np.concatenate(corners)
