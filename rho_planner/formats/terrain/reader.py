"""From rasters to a square grid in the scenario's metres, which is nowhere below their ground."""

from dataclasses import dataclass
from math import ceil
from pathlib import Path

import numpy as np
import pyproj
from scipy import ndimage

from ...model.terrain import Terrain, crests
from ...model.values import Array, norm
from ..geodesy import LocalFrame
from ..provenance import log
from ..sites.notes import counted
from ..sites.systems import ADD_CRS, name_of
from .tiles import Tile, apply, describe, files_in, read_blocks, window_of

MOST_CELLS = 1_000_000
CLIFF = 50.0  # m; ground at exactly 0 that is ringed by a step this high is no sea, but a void
CONTROL = 65  # points a side that are projected exactly; the rest are interpolated


@dataclass(frozen=True, eq=False)
class Placing:
    """From the scenario's metres to the columns and rows of a tile."""

    tile: Tile
    frame: LocalFrame | None

    def cells(self, places: Array) -> Array:
        """(..., 2), from places (..., 2) m."""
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


def read_terrain(
    paths: list[Path],
    box: Array,
    frame: LocalFrame | None,
    crs: str | None,
    unit: str | None,
    *,
    is_local: bool,
) -> tuple[Terrain, float]:
    """The ground within a box, (2, 2) m, and the most in m by which the true ground is lower.

    `is_local` says that a raster with no system may be in the scenario's own metres.
    """
    tiles = [_placed(describe(file, crs, unit), frame, is_local) for file in files_in(paths)]
    if len({tile.system is None for tile in tiles}) > 1:
        raise ValueError(f"only some of the tiles state their system; {ADD_CRS}")
    near = [tile for tile in tiles if _wanted(Placing(tile, frame), box, [tile]) is not None]
    if not near:
        hint = f"; it states no system, so {ADD_CRS}" if tiles[0].system is None else ""
        raise ValueError(f"{paths[0]}: the site lies beyond it{hint}")
    near.sort(key=lambda tile: _cell_size(Placing(tile, frame), box).prod())
    placing = Placing(near[0], frame)
    window = _wanted(placing, box, near)
    assert window is not None
    terrain, error = _gridded(placing, near, box, window, paths[0])
    width, depth = (terrain.far_corner - terrain.corner) / 1e3
    log.info(
        "%s: terrain from %s; %s; cells of %.3g m; %.1f by %.1f km, from %.0f to %.0f m",
        paths[0], counted(len(near), "raster"), name_of(near[0].system),
        _cell_size(placing, box).min(), width, depth,
        terrain.elevations.min(), terrain.elevations.max(),
    )  # fmt: skip
    return terrain, error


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


def _gridded(
    placing: Placing, tiles: list[Tile], box: Array, window: Array, path: Path
) -> tuple[Terrain, float]:
    sizes, (first, last), grid = _cell_size(placing, box), window, placing.tile.transform
    is_ours = not (placing.tile.system or grid.b or grid.d) and 0 < grid.a == -grid.e
    if is_ours and (last - first).prod() <= 1.1 * MOST_CELLS:
        rows = read_blocks(tiles, placing.tile, first, last - first, 1)[1]
        ground, known = _filled(np.ascontiguousarray(rows[::-1].T), path)
        corner = np.array(apply(grid, first[0] + 0.5, last[1] - 0.5)).round(6)
        return Terrain(ground.round(2), known, corner, grid.a), 0.0
    # Half a cell, so that little is lost between the new centres; but never too many.
    least = float(np.sqrt(np.ptp(box, axis=0).prod() / MOST_CELLS))
    cell = float(f"{max(sizes.min() / 2, least):.3g}")
    # Blocks of at least half a new cell, so that there are at most four times as many.
    block, is_coarser = ceil(cell / sizes.max() / 2), cell > 0.75 * sizes.min()
    lowest, highest = read_blocks(tiles, placing.tile, first, -((first - last) // block), block)
    highest, known = _filled(highest, path)
    count = (np.ptp(box, axis=0) / cell).astype(int) + 2
    corner = box[0].round()
    control = placing.cells(_mesh(np.array([corner, corner + cell * (count - 1)]), [CONTROL] * 2))
    among = np.moveaxis(_mesh(np.array([[0, 0], [CONTROL - 1] * 2]), count), -1, 0)
    where = [
        (ndimage.map_coordinates(control[..., k], among, order=1) - first[k]) / block - 0.5
        for k in (1, 0)
    ]

    def sampled(values: Array, beyond: str = "nearest") -> Array:
        return np.asarray(
            ndimage.map_coordinates(values.astype(float), where, order=1, mode=beyond)
        )

    if is_coarser:
        reach = 2 * int(np.ceil(1.5 * cell / (block * sizes.min()))) + 3
        high = sampled(ndimage.maximum_filter(highest, reach))
        low = sampled(ndimage.minimum_filter(np.where(known, lowest, highest), reach))
        known = ndimage.minimum_filter(known, reach)
    else:
        ground = sampled(highest)
        high = ground + ndimage.maximum_filter(crests(ground), 3) / 2
        low = ground - ndimage.maximum_filter(crests(-ground), 3) / 2
    usable = ndimage.minimum_filter(sampled(known, "constant") > 1 - 1e-9, 3)
    if usable.sum() < 4:
        raise ValueError(f"{path}: has no ground round the site")
    part = ndimage.find_objects(usable.astype(int))[0]
    corner = (corner + cell * np.array([part[0].start, part[1].start])).round(6)
    terrain = Terrain(
        _nearest_known(np.ceil(100 * high[part]) / 100, usable[part]),
        usable[part].copy(),
        corner,
        cell,
    )
    return terrain, round(float((high - low)[usable].max()) + 0.05, 1)


def _filled(ground: Array, path: Path) -> tuple[Array, Array]:
    """With each void given the nearest known ground, and which cells are known."""
    known, ground = ~np.isnan(ground), np.nan_to_num(ground.astype(float))
    zeros, count = ndimage.label(known & (ground == 0))
    rim = zeros * ndimage.maximum_filter(ground != 0, 3)
    around = np.bincount(rim.ravel(), ndimage.maximum_filter(ground, 3).ravel(), count + 1)
    is_void = around > CLIFF * np.bincount(rim.ravel(), minlength=count + 1)
    if (undeclared := is_void[zeros] & (zeros > 0)).any():
        log.warning(
            "%s: %d cells at 0 m lie below a step, so they are taken as voids",
            path,
            undeclared.sum(),
        )
    if min(ground.shape) < 2 or not (known := known & ~undeclared).any():
        raise ValueError(f"{path}: has no ground round the site")
    if not known.all():
        log.warning(
            "%s: %.2g%% of the cells round the site are void, and are not flown over",
            path,
            100 * (~known).mean(),
        )
    return _nearest_known(ground, known), known


def _nearest_known(ground: Array, known: Array) -> Array:
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return np.asarray(ground[tuple(nearest)])
