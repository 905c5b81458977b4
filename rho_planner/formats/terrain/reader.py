"""From rasters to a square grid in the scenario's metres, which is nowhere below their ground."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyproj
from scipy import ndimage

from ...model.terrain import Terrain
from ...model.values import Array, norm
from ..geodesy import LocalFrame
from ..sites.notes import counted
from ..sites.systems import ADD_CRS, name_of
from .mosaic import Mosaic
from .resampling import Bounds, resampled, thinned
from .tiles import Tile, apply, window_of

USUAL_CELLS, MOST_CELLS = 1_000_000, 4_000_000  # the latter only where the tolerance needs them
CONTROL = 65  # points a side that are projected exactly; the rest are interpolated


class Ground(NamedTuple):
    """What was read of the rasters."""

    terrain: Terrain
    error: Array  # m by which the true ground may be lower than each cell
    source_cell: float  # m
    is_real: bool  # it has a place on Earth
    source: str  # as the user is told
    doubts: list[str]


@dataclass(frozen=True, eq=False)
class Placing:
    """From the scenario's metres to the columns and rows of a tile."""

    tile: Tile
    frame: LocalFrame | None

    def cells(self, places: Array) -> Array:
        """Return the (..., 2) columns and rows of places (..., 2) m."""
        x, y = places.reshape(-1, 2).T
        if self.tile.system and self.frame:
            latitude, longitude = self.frame.to_degrees(places.reshape(-1, 2)).T
            system = pyproj.CRS.from_user_input(self.tile.system)
            project = pyproj.Transformer.from_crs(
                4326, system.to_2d() if system.is_compound else system, always_xy=True
            )
            x, y = np.array(project.transform(longitude.tolist(), latitude.tolist()))
            if system.is_geographic:  # across the antimeridian, or from 0 to 360
                middle = sum(self.tile.bounds[::2]) / 2
                x = (x - middle + 180) % 360 - 180 + middle
        return np.stack(apply(~self.tile.transform, x, y), -1).reshape(places.shape)


def read_ground(
    tiles: list[Tile],
    box: Array,
    frame: LocalFrame | None,
    tolerance: float,
    *,
    is_local: bool,
    is_checked: bool,
) -> Ground:
    """Return the ground in a box, (2, 2) m, with an error within the tolerance if possible.

    `is_local` says that a raster with no system may be in the scenario's own metres, and
    `is_checked` that it is one that we wrote.
    """
    tiles, path = [_placed(tile, frame, is_local) for tile in tiles], tiles[0].path
    if len({tile.system is None for tile in tiles}) > 1:
        raise ValueError(f"only some of the tiles state their system; {ADD_CRS}")
    near = [tile for tile in tiles if _wanted(Placing(tile, frame), box, [tile]) is not None]
    if not near:
        hint = f"; it states no system, so {ADD_CRS}" if tiles[0].system is None else ""
        which = f"{path}: the site lies beyond it" + (
            " and every other tile" if len(tiles) > 1 else ""
        )
        raise ValueError(which + hint)
    sizes = {tile: _cell_size(Placing(tile, frame), box) for tile in near}
    near.sort(key=lambda tile: sizes[tile].prod())
    placing, grid = Placing(near[0], frame), near[0].transform
    window = _wanted(placing, box, near)
    assert window is not None
    is_ours = not (near[0].system or grid.b or grid.d) and 0 < grid.a == -grid.e
    mosaic = Mosaic({tile: sizes[tile].max() for tile in near}, is_checked and is_ours)
    if is_ours and np.ptp(window, axis=0).prod() <= 1.1 * MOST_CELLS:
        terrain, error = _as_it_is(mosaic, *window)
    else:
        terrain, error = _fine_enough(mosaic, placing, box, window, tolerance)
    if not mosaic.is_trusted and (voids := _share_of_voids(terrain, placing, near)):
        text = f"{100 * voids:.2g}% of the cells round the site are void, and are not flown over"
        mosaic.doubts[text] = None
    cell = float(sizes[near[0]].max())
    source = f"{counted(len(near), 'raster')}; {name_of(near[0].system)}; cells of {cell:.3g} m"
    return Ground(terrain, error, cell, bool(near[0].system), source, list(mosaic.doubts))


def _placed(tile: Tile, frame: LocalFrame | None, is_local: bool) -> Tile:
    if tile.system is None and not is_local:
        raise ValueError(
            f"{tile.path}: states no coordinate system; add it, as `crs: EPSG:32632` or --crs"
        )
    if tile.system and frame is None:
        raise ValueError(
            f"{tile.path}: is in {name_of(tile.system)}, but the nodes are in local metres; "
            "add an origin, or the nodes' crs"
        )
    return tile


def _mesh(box: Array, count: Array | list[int]) -> Array:
    axes = (np.linspace(low, high, n) for low, high, n in zip(*box, count, strict=True))
    return np.stack(np.meshgrid(*axes, indexing="ij"), -1)


def _wanted(placing: Placing, box: Array, tiles: list[Tile]) -> Array | None:
    """The first and the last columns and rows that lie in the box and in some tile."""
    cells = placing.cells(_mesh(box, [9, 9])).reshape(-1, 2)
    if not np.isfinite(cells).all():
        return None
    held = np.array([window_of(tile, placing.tile) for tile in tiles])
    first = np.maximum(np.floor(cells.min(0)) - 2, held[:, 0].min(0))
    last = np.minimum(np.ceil(cells.max(0)) + 2, held[:, 1].max(0))
    return np.array([first, last], int) if (last > first).all() else None


def _cell_size(placing: Placing, box: Array) -> Array:
    """(2,) m along a row and along a column."""
    origin, *moved = placing.cells(box.mean(0) + np.array([[0, 0], [100, 0], [0, 100]]))
    return norm(np.linalg.inv((np.array(moved) - origin) / 100))


def _share_of_voids(terrain: Terrain, placing: Placing, tiles: list[Tile]) -> float:
    """Without those that lie at or beyond the tiles' edges."""
    voids = np.argwhere(~terrain.known)
    sample = voids[:: len(voids) // 1000 + 1]
    if not len(sample):
        return 0.0
    cells = placing.cells(terrain.corner + terrain.cell * sample)[:, None]
    first, last = np.array([window_of(tile, placing.tile) for tile in tiles]).swapaxes(0, 1)
    edge = 1 + 4 * terrain.cell / _cell_size(placing, terrain.corner[None]).min()
    within = ((cells > first + edge) & (cells < last - edge)).all(-1).any(-1)
    return float(within.mean() * len(voids) / terrain.known.size)


def _as_it_is(mosaic: Mosaic, first: Array, last: Array) -> tuple[Terrain, Array]:
    ground, grid = mosaic.read(first, last - first)[::-1].T.astype(float), mosaic.lattice.transform
    corner = np.array(apply(grid, first[0] + 0.5, last[1] - 0.5))
    return _terrain(mosaic, ground.round(2), corner, grid.a), np.zeros(ground.shape)


def _fine_enough(
    mosaic: Mosaic, placing: Placing, box: Array, window: Array, tolerance: float
) -> tuple[Terrain, Array]:
    """At a third of the raster's cell, or finer if the error needs it: that is in proportion."""
    box = _covered(placing, box, window)
    usual, finest = np.sqrt(np.ptp(box, axis=0).prod() / [USUAL_CELLS, MOST_CELLS])
    cell = max(_cell_size(placing, box).min() / 3, usual)
    terrain, error = _gridded(mosaic, placing, box, window, cell)
    if (worst := error.max()) > tolerance:
        finer = _gridded(mosaic, placing, box, window, max(0.95 * cell * tolerance / worst, finest))
        if finer[1].max() < max(0.8 * worst, tolerance):  # no cell helps with a mast or a wall
            return finer
    return terrain, error


def _covered(placing: Placing, box: Array, window: Array) -> Array:
    """The part of the box that the window lies in."""
    places, room = _mesh(box, [CONTROL] * 2), np.ptp(box, axis=0) / (CONTROL - 1)
    cells = placing.cells(places)
    inside = places[((cells >= window[0]) & (cells <= window[1])).all(-1)]
    if not len(inside):
        return box
    return np.asarray(np.clip([inside.min(0) - 2 * room, inside.max(0) + 2 * room], *box))


def _gridded(
    mosaic: Mosaic, placing: Placing, box: Array, window: Array, cell: float
) -> tuple[Terrain, Array]:
    cell, (first, last) = float(f"{cell:.3g}"), window
    stride = np.ceil(cell / _cell_size(placing, box)).astype(int)
    bounds = thinned(mosaic, first, np.maximum((last - first - 1) // stride, 2), stride)
    count, corner = (np.ptp(box, axis=0) / cell).astype(int) + 2, box[0].round()
    control = placing.cells(_mesh(np.array([corner, corner + cell * (count - 1)]), [CONTROL] * 2))
    where = (control - first - 0.5) / stride
    factors = count / CONTROL
    where = np.array(
        [ndimage.zoom(where[..., k], factors, order=1, mode="nearest") for k in (1, 0)]
    )
    low, high = _known_part(resampled(bounds, where))
    part = next(iter(ndimage.find_objects((~np.isnan(high)).astype(int))), np.s_[0:0, 0:0])
    corner = corner + cell * np.array([part[0].start, part[1].start])
    terrain = _terrain(mosaic, np.ceil(100 * high[part]) / 100, corner, cell)
    return terrain, np.nan_to_num(high - low)[part] + 0.05


def _known_part(bounds: Bounds) -> Bounds:
    """Less the cells beside a void, which may reach into it."""
    is_void = ndimage.maximum_filter(np.isnan(bounds.high + bounds.low), 3)
    return Bounds(*(np.where(is_void, np.nan, each) for each in bounds))


def _terrain(mosaic: Mosaic, ground: Array, corner: Array, cell: float) -> Terrain:
    """Each void is given the nearest known ground."""
    known = np.ascontiguousarray(~np.isnan(ground))
    if min(ground.shape) < 2 or not known.any():
        raise ValueError(f"{mosaic.lattice.path}: has no ground round the site")
    if not known.all():
        nearest = ndimage.distance_transform_edt(~known, None, False, return_indices=True)
        ground = ground[tuple(nearest)]
    return Terrain(np.ascontiguousarray(ground), known, corner.round(6), cell)
