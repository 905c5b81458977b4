"""Whether a raster's values can be the ground."""

import numpy as np
from scipy import ndimage

from ..values import Array
from .ranges import ELEVATION

DEEPEST_SEA = -11_000.0  # m
HIGHEST_IN_FEET = 29_100.0
MARKERS = (0, -1, -9, -99, -100, -999, -9999, 999, 9999)  # for a void, in the file's own unit
CLIFF = 50.0  # m; a marker's patch that is ringed by a step this high is a void
TOWER = 1000.0  # m; the same for any patch that stands above the rest
LONG_SEAM = 10  # cells


def undeclared_voids(ground: Array, markers: Array, cell: float) -> Array:
    """Return true where the ground, in m and NaN for a declared void, is no true elevation.

    Raises ValueError if it seems to be in feet.
    """
    too_high = ground[(ground > ELEVATION.high) & (ground < HIGHEST_IN_FEET)]
    if len(too_high) > 0.01 * ground.size and _is_varied(too_high):
        raise ValueError(
            f"has ground above {ELEVATION.high:g} m; if it is in feet, add `terrain_unit: ft`"
        )
    has_sea_floor = _is_varied(ground[(ground < ELEVATION.low) & (ground > DEEPEST_SEA)])
    voids = (ground > ELEVATION.high) | (ground < (DEEPEST_SEA if has_sea_floor else ELEVATION.low))
    rest = np.where(voids, np.nan, ground)
    if np.isnan(rest).all():
        return np.asarray(voids)
    steps = {np.nanmin(rest): max(2 * CLIFF, 3 * cell), np.nanmax(rest): max(TOWER, 3 * cell)}
    for value, step in (steps | dict.fromkeys(markers, CLIFF)).items():
        voids |= _ringed_by_a_step(rest, rest == value, step)
    return np.asarray(voids)


def _is_varied(values: Array) -> bool:
    return len(np.unique(values)) > 10


def _ringed_by_a_step(ground: Array, level: Array, step: float) -> Array:
    """Of the patches of one level, those whose rims are on average a step above, or below."""
    if not level.any():
        return level
    patches, count = ndimage.label(level)
    rise, edges = np.zeros((2, count + 1))
    for own, beside in (
        (np.s_[1:], np.s_[:-1]),
        (np.s_[:-1], np.s_[1:]),
        (np.s_[:, 1:], np.s_[:, :-1]),
        (np.s_[:, :-1], np.s_[:, 1:]),
    ):
        is_rim = level[own] & ~level[beside] & ~np.isnan(ground[beside])
        rims = patches[own][is_rim]
        rise += np.bincount(rims, ground[beside][is_rim] - ground[own][is_rim], count + 1)
        edges += np.bincount(rims, minlength=count + 1)
    return np.asarray((abs(rise) > step * edges)[patches])


def seams(voids: Array) -> Array:
    """Return long lines of voids that are one or two cells wide, as tiles leave between them."""
    if not voids.any():
        return voids
    known, square = np.pad(~voids, 1), np.ones((3, 3))
    lines, _ = ndimage.label(ndimage.binary_closing(known, square)[1:-1, 1:-1] & voids, square)
    return np.asarray((np.bincount(lines.ravel()) >= LONG_SEAM)[lines] & (lines > 0))


def looks_like_a_picture(ground: Array, cell: float) -> bool:
    """Return whether values are whole bytes, and too rough for such low land."""
    known = ground[~np.isnan(ground)]
    if not known.size or known.min() < 0 or known.max() > 255 or (known % 1).any():
        return False
    return bool((abs(np.diff(ground)) > max(cell, 10)).mean() > 0.02)


def overlap_disagrees(one: Array, other: Array, cell: float) -> float | None:
    """Return the m by which two rasters differ, if they cannot both be the ground."""
    apart = abs(one - other)
    apart = apart[~np.isnan(apart)]
    typical = float(np.median(apart)) if apart.size else 0.0
    return typical if typical > 40 + cell / 10 else None


def coarseness(cell: float, min_height: float, *, is_real: bool) -> str | None:
    """Return the doubt about cells of this size, in m. One that `is_real` is no made-up shape."""
    if cell <= max(100, 5 * min_height):
        return None
    text = f"its cells of {cell:.0f} m are too coarse to show a clearance of {min_height:g} m"
    if is_real and cell > max(5000, 50 * min_height):
        raise ValueError(f"{text}; use a raster with cells of 90 m or less")
    return f"{text}, and may hide a hill; use a finer raster, or raise min_height"
