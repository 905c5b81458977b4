"""The ground: a square grid in the scenario's metres, bilinear between the cells' centres."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .values import Array, flat

MOST_STRIPS = 400  # of closed ground; more would slow the planner, so they are drawn more roughly
DISC_ROWS = 17  # that stand for a disc; it is then too wide by an eighth of its radius at most


@dataclass(frozen=True, eq=False)
class Terrain:
    """The elevation of the ground on a square grid, and which cells are known."""

    elevations: Array  # [east, north] m; a void has that of the nearest known cell
    known: Array  # false for a void
    corner: Array  # (2,) m: the centre of the south-west cell
    cell: float  # m

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Terrain) and all(
            np.array_equal(getattr(self, key), getattr(other, key))
            for key in ("cell", "corner", "known", "elevations")
        )

    def __hash__(self) -> int:
        return hash((self.cell, self.elevations.shape))

    @classmethod
    def level(cls) -> "Terrain":
        """Return a terrain that is at zero everywhere."""
        return cls(np.zeros((2, 2)), np.ones((2, 2), bool), np.full(2, -1e9), 2e9)

    @property
    def far_corner(self) -> Array:
        """(2,) m: the centre of the north-east cell."""
        return np.asarray(self.corner + self.cell * (np.array(self.elevations.shape) - 1))

    def at(self, points: Array) -> Array:
        """Return (...) m of elevation at points (..., D) m.

        Beyond the grid it is that of the edge.
        """
        (i, u), (j, w) = self._locate(points, 0), self._locate(points, 1)
        z, row = self.elevations.ravel(), self.elevations.shape[1]
        k = i * row + j
        west, east = (z[m] + w * (z[m + 1] - z[m]) for m in (k, k + row))
        return np.asarray(west + u * (east - west))

    def covers(self, points: Array) -> Array:
        """Return (...) true where a point lies between four known cells."""
        (i, _), (j, _) = self._locate(points, 0), self._locate(points, 1)
        inside = ((flat(points) >= self.corner) & (flat(points) <= self.far_corner)).all(-1)
        known = self.known
        return np.asarray(
            inside & known[i, j] & known[i + 1, j] & known[i, j + 1] & known[i + 1, j + 1]
        )

    def steepest(self, points: Array) -> Array:
        """Return (...) a bound on the slope within a cell's width of each point."""
        return np.asarray(self._slopes[self._locate(points, 0)[0], self._locate(points, 1)[0]])

    def lowered(self, metres: float) -> "Terrain":
        """Return the terrain, lower by so many metres."""
        return replace(self, elevations=self.elevations - metres)

    def widened(self, radius: float) -> "Terrain":
        """Return a terrain just above the highest ground within a radius, in m, of each place."""
        if not radius or not np.ptp(self.elevations):
            return self
        from scipy.ndimage import maximum_filter, maximum_filter1d

        z, reach = self.elevations, min(radius / self.cell, float(sum(self.elevations.shape)))
        rows = np.union1d(np.linspace(-reach, reach, DISC_ROWS), np.arange(-reach // 1 + 1, reach))
        inner = np.minimum(abs(np.r_[rows[0], rows[:-1]]), abs(np.r_[rows[1:], rows[-1]]))
        highest = z.copy()
        for east, half in zip(
            rows, np.sqrt(reach**2 - np.minimum(inner, abs(rows)) ** 2), strict=True
        ):
            line = _shifted(z, east, 0)
            between = maximum_filter1d(line, 2 * int(half) + 1, mode="nearest")
            for each in (between, _shifted(line, half, 1), _shifted(line, -half, 1)):
                np.maximum(highest, each, out=highest)
        # A crest within the radius may now lie between the centres.
        crest = maximum_filter(crests(z), 2 * int(reach) + 5, mode="nearest") / 4
        slopes = maximum_filter(np.pad(self._slopes, (0, 1), "edge"), 2 * int(reach) + 3)
        by_crests, by_slope = highest + crest, z + slopes * radius
        return replace(self, elevations=min(by_crests, by_slope, key=np.sum))

    def area(self, usable: Array) -> BaseGeometry:
        """The ground that lies between usable cells; `usable` has the shape of the elevations."""
        closed = ~(usable[1:, 1:] & usable[1:, :-1] & usable[:-1, 1:] & usable[:-1, :-1])
        size = self.cell
        while (changes := np.argwhere(np.diff(closed, prepend=False, append=False))).size > (
            4 * MOST_STRIPS
        ):
            even = np.pad(closed, [(0, count % 2) for count in closed.shape])
            closed, size = np.asarray(even.reshape(len(even) // 2, 2, -1, 2).any((1, 3))), 2 * size
        low, high = (
            self.corner + size * at for at in (changes[::2], np.add(changes[1::2], (1, 0)))
        )
        strips = shapely.union_all(shapely.box(*low.T, *high.T))
        return shapely.box(*self.corner, *self.far_corner).difference(strips).simplify(1e-6)

    @cached_property
    def _slopes(self) -> Array:
        east, north = (abs(np.diff(self.elevations, axis=axis)) for axis in (0, 1))
        own = np.hypot(np.maximum(east[:, 1:], east[:, :-1]), np.maximum(north[1:], north[:-1]))
        around = np.pad(own / self.cell, 1, "edge")
        rows = np.maximum.reduce([around[:-2], around[1:-1], around[2:]])
        return np.asarray(np.maximum.reduce([rows[:, :-2], rows[:, 1:-1], rows[:, 2:]]))

    def _locate(self, points: Array, axis: int) -> tuple[Array, Array]:
        """The cell before each point, and how far on to the next it is."""
        last = self.elevations.shape[axis] - 1
        index = np.clip((points[..., axis] - self.corner[axis]) / self.cell, 0, last)
        whole = np.minimum(index.astype(int), last - 1)
        return whole, index - whole


def crests(elevations: Array) -> Array:
    """Return by how much the ground bends down at each cell: its second differences, in m."""
    z = np.pad(elevations, 1, "reflect", reflect_type="odd")
    east, north = z[:-2, 1:-1] + z[2:, 1:-1], z[1:-1, :-2] + z[1:-1, 2:]
    return np.asarray(np.maximum(2 * elevations - east, 0) + np.maximum(2 * elevations - north, 0))


def _shifted(grid: Array, cells: float, axis: int) -> Array:
    """The values so many cells along an axis."""
    before = np.arange(grid.shape[axis]) + int(cells // 1)
    low, shifted = (grid.take(before + k, axis, mode="clip") for k in (0, 1))
    shifted -= low  # in place, since the grid may have millions of cells
    shifted *= cells % 1
    shifted += low
    return shifted
