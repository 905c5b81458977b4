"""Opens elevation rasters, and reads the part of them that is wanted."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds
from rasterio.windows import Window

from ...model.values import Array
from ..sites.units import METRES, unit_in, words_of

# No others are tried: some of GDAL's formats can point to the network.
DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".hgt": "SRTMHGT", ".asc": "AAIGrid"}
STAND_IN = "EPSG:3857"  # for GDAL, which wants a system even between rasters in local metres
STRIP = 4_000_000  # cells that are read at once
CACHE_MB = 64
LOWEST, HIGHEST = -500.0, 9000.0  # m; beyond them a value is no ground on Earth


@dataclass(frozen=True, eq=False)
class Tile:
    path: Path
    system: str | None  # None for the scenario's own metres
    transform: Affine  # from columns and rows
    bounds: tuple[float, float, float, float]
    scale: float  # m for each unit of its values
    offset: float  # m


def files_in(paths: list[Path]) -> list[Path]:
    """A folder stands for the rasters in it."""
    files = []
    for path in paths:
        found = (
            sorted(each for each in path.iterdir() if _driver(each)) if path.is_dir() else [path]
        )
        if not found:
            raise ValueError(f"{path}: holds no {', '.join(DRIVERS)} file")
        files += found
    return files


def describe(path: Path, crs: str | None, unit: str | None) -> Tile:
    """`crs` and `unit` are for a file that states none."""
    with _opened(path) as raster:
        if raster.transform.is_identity or raster.transform.is_degenerate:
            raise ValueError(f"{path}: does not say where it lies")
        if raster.count > 2 or (raster.count > 1 and raster.dtypes[0] == "uint8"):
            raise ValueError(
                f"{path}: has {raster.count} bands, as a picture has; one of elevations is needed"
            )
        system = raster.crs.to_wkt() if raster.crs else crs
        metres = _metres(path, raster.units[0], system, unit)
        west, south, east, north = raster.bounds
        bounds = min(west, east), min(south, north), max(west, east), max(south, north)
        return Tile(
            path,
            system,
            raster.transform,
            bounds,
            metres * raster.scales[0],
            metres * raster.offsets[0],
        )


def window_of(tile: Tile, lattice: Tile) -> Array:
    """The tile's first and last columns and rows, (2, 2), among the cells of another."""
    box = tile.bounds
    if tile.system != lattice.system:
        box = transform_bounds(tile.system, lattice.system, *box)
    corners = np.array(apply(~lattice.transform, *np.meshgrid(box[::2], box[1::2]))).reshape(2, -1)
    return np.array([corners.min(1), corners.max(1)]).round().astype(int)


def apply(transform: Affine, x: Array, y: Array) -> tuple[Array, Array]:
    a, b, c, d, e, f = tuple(transform)[:6]
    return a * x + b * y + c, d * x + e * y + f


def read_blocks(tiles: list[Tile], lattice: Tile, first: Array, count: Array, size: int) -> Array:
    """The lowest and the highest ground, (2, rows, columns) m, in square blocks of so many cells.

    `first` is a column and a row of the lattice, and `count` is in blocks. A void is NaN.
    """
    width, height = map(int, count * size)
    x, y = apply(lattice.transform, *first)
    a, b, _, d, e, _ = tuple(lattice.transform)[:6]
    onto = {
        "crs": lattice.system or STAND_IN,
        "transform": Affine(a, b, x, d, e, y),
        "width": width,
        "height": height,
    }
    blocks = np.empty((2, count[1], count[0]), np.float32)
    with ExitStack() as stack:
        views = [
            stack.enter_context(
                WarpedVRT(
                    stack.enter_context(_opened(tile.path)),
                    src_crs=tile.system or STAND_IN,
                    resampling=Resampling.bilinear,
                    dtype="float32",
                    nodata=np.nan,
                    **onto,
                )
            )
            for tile in tiles
        ]
        step = max(1, STRIP // (width * size))
        for row in range(0, count[1], step):
            rows = min(step, count[1] - row)
            strip = np.full((rows * size, width), np.nan, np.float32)
            for tile, view in zip(tiles, views, strict=True):
                values = _values(tile, view, Window(0, row * size, width, rows * size))
                np.copyto(strip, values, where=np.isnan(strip))
            squares = strip.reshape(rows, size, -1, size)
            blocks[:, row : row + rows] = squares.min(1).min(2), squares.max(1).max(2)
    return blocks


def _values(tile: Tile, view: Any, window: Window) -> Array:
    try:
        with np.errstate(over="ignore"):
            values: Array = view.read(1, window=window) * np.float32(tile.scale) + np.float32(
                tile.offset
            )
    except rasterio.errors.RasterioError:
        raise ValueError(f"{tile.path}: is damaged or cut short") from None
    if ((values > HIGHEST) & (values < HIGHEST / METRES["ft"])).mean() > 0.01:
        raise ValueError(
            f"{tile.path}: has ground above {HIGHEST:g} m; if it is in feet, add `terrain_unit: ft`"
        )
    values[(values < LOWEST) | (values > HIGHEST)] = np.nan
    return values


def _metres(path: Path, stated: str | None, system: str | None, given: str | None) -> float:
    if given or (stated and (given := unit_in(words_of(stated), METRES))):
        return METRES[given]
    import pyproj

    crs = system and pyproj.CRS.from_user_input(system)
    if crs and len(crs.axis_info) > 2:
        return float(crs.axis_info[2].unit_conversion_factor)
    if crs and crs.is_projected and abs(crs.axis_info[0].unit_conversion_factor - 1) > 0.01:
        raise ValueError(
            f"{path}: its x and y are in feet, and it does not say what its elevations are in; "
            "add `terrain_unit: ft` or `terrain_unit: m`"
        )
    return 1.0


def _driver(path: Path) -> str | None:
    return "SRTMHGT" if path.name.lower().endswith(".hgt.zip") else DRIVERS.get(path.suffix.lower())


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    if not path.is_file():
        raise ValueError(f"{path}: No such file or directory")
    with rasterio.Env(GDAL_CACHEMAX=CACHE_MB, PROJ_NETWORK="OFF"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for driver in [_driver(path)] if _driver(path) else dict.fromkeys(DRIVERS.values()):
            try:
                raster = rasterio.open(path.resolve(), driver=driver)
            except (rasterio.errors.RasterioError, UnicodeError, rasterio.errors.CRSError):
                continue
            with raster:
                yield raster
            return
    hint = "; such a file must keep a name like N46E010.hgt" if _driver(path) == "SRTMHGT" else ""
    raise ValueError(f"{path}: is no GeoTIFF, SRTM .hgt or ESRI ASCII grid that can be read{hint}")
