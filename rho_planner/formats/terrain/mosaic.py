"""Joins tiles into one ground, on the cells of the finest."""

from dataclasses import dataclass, field, replace

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.transform import Affine
from rasterio.warp import reproject
from rasterio.windows import Window
from scipy import ndimage

from ...model.plausibility import raster as plausible
from ...model.plausibility.ranges import ELEVATION
from ...model.values import Array
from ..sites.features import naming
from .tiles import Tile, apply, opened, window_of

STAND_IN = "EPSG:3857"  # for GDAL, which wants a system even between rasters in local metres
RIM = 3  # cells that are read beyond those wanted, so that a void's neighbours are seen


@dataclass
class Mosaic:
    """Several tiles as one raster, and the doubts that reading them has raised."""

    cells: dict[Tile, float]  # m: the size of each tile's, with the finest first
    is_trusted: bool  # it has been checked before, and is taken as it is
    doubts: dict[str, None] = field(default_factory=dict)

    @property
    def lattice(self) -> Tile:
        """The finest tile, on whose cells all are read."""
        return next(iter(self.cells))

    def read(self, first: Array, count: Array) -> Array:
        """Return (rows, columns) m, NaN for a void. `first` and `count` are of columns and rows."""
        part = _part_of(self.lattice, first - RIM, count + 2 * RIM)
        ground = np.full(count[::-1] + 2 * RIM, np.nan, np.float32)
        source = np.zeros(ground.shape, np.int16)
        tiles, sizes = list(self.cells), np.array([*self.cells.values()])
        for number, (tile, cell) in enumerate(self.cells.items()):
            if (own := self._onto(part, ground.shape, tile)) is None:
                continue
            if apart := plausible.overlap_disagrees(ground, own, cell):
                other = tiles[source[~np.isnan(ground + own)][0]]
                raise ValueError(
                    f"{other.path} and {tile.path} differ by {apart:.0f} m where they overlap, "
                    "so one is not the ground; give only the right one"
                )
            # The finer wins, and of equals the higher, as a surface model is beside the bare earth.
            wins = np.isnan(ground) | ((own > ground) & (1.01 * sizes > cell)[source])
            ground[wins], source[wins] = own[wins], number
        if not self.is_trusted and (seams := plausible.seams(np.isnan(ground))).any():
            ground[seams] = ndimage.maximum_filter(np.nan_to_num(ground, nan=-np.inf), 5)[seams]
            self.doubts["a seam of voids is closed with the higher ground beside it"] = None
        return ground[RIM:-RIM, RIM:-RIM]

    def _onto(self, part: Tile, shape: tuple[int, ...], tile: Tile) -> Array | None:
        """The tile's ground on the cells of a part of the lattice. None if it has none there."""
        with opened(tile.path) as raster:
            first, last = window_of(part, tile) + np.array([[-RIM], [RIM]])
            first, last = np.maximum(first, 0), np.minimum(last, raster.shape[::-1])
            if (last <= first).any():
                return None
            try:
                values = raster.read(1, window=Window(*first, *last - first), masked=True)
            except rasterio.errors.RasterioError:
                raise ValueError(f"{tile.path}: is damaged or cut short") from None
            ground = np.full(shape, np.nan, np.float32)
            reproject(
                self._in_metres(tile, values),
                ground,
                src_transform=_part_of(tile, first, last - first).transform,
                src_crs=tile.system or STAND_IN,
                dst_transform=part.transform,
                dst_crs=part.system or STAND_IN,
                src_nodata=np.nan,
                dst_nodata=np.nan,
                resampling=Resampling.bilinear,
            )
        return ground

    def _in_metres(self, tile: Tile, values: np.ma.MaskedArray) -> Array:
        def scaled(numbers: Array) -> Array:
            with np.errstate(over="ignore", invalid="ignore"):
                return numbers.astype(np.float32) * np.float32(tile.scale) + np.float32(tile.offset)

        ground = np.where(np.ma.getmaskarray(values), np.nan, scaled(values.data))
        if self.is_trusted and abs(np.nan_to_num(ground)).max() <= ELEVATION.high:
            return ground
        cell, markers = self.cells[tile], scaled(np.array(plausible.MARKERS))
        with naming(str(tile.path)):
            voids = plausible.undeclared_voids(ground, markers, cell)
        for value in np.unique(values.data[voids])[:3].tolist():
            self.doubts[
                f"cells of {value:g} cannot be the ground there, so they are taken as voids; "
                "if that is its no-data value, declare it"
            ] = None
        ground[voids] = np.nan
        if plausible.looks_like_a_picture(ground, cell):
            self.doubts[
                "its values look like those of a picture, such as a hillshade; "
                "check that it holds elevations"
            ] = None
        return ground


def _part_of(tile: Tile, first: Array, count: Array) -> Tile:
    a, b, _, d, e, _ = tuple(tile.transform)[:6]
    x, y = apply(tile.transform, *np.meshgrid(*np.array([first, first + count]).T))
    transform = Affine(a, b, x[0, 0], d, e, y[0, 0])
    return replace(tile, transform=transform, bounds=(x.min(), y.min(), x.max(), y.max()))
