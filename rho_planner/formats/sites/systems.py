"""Coordinate reference systems: from a file's x and y to latitude and longitude on WGS 84."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...model.values import Array
from .features import WGS84, Feature

LOCAL = "local"  # as a `crs`: metres from the scenario's origin, however many
# Before a system's name, or alone: angles on its datum if it is geographic, and else on WGS 84.
DEGREES = "degrees "
OUTSIDE = (
    5.0,
    15.0,
)  # degrees of latitude and longitude by which a system may be used beyond its area
ADD_CRS = "add the system that they are in, as `crs: EPSG:32632` or --crs"


def system_of(feature: Feature, given: str | None) -> str | None:
    """Return the file's own system, or else the user's. None stands for local metres."""
    stated, given = feature.crs, None if given == LOCAL else given
    if stated and stated.startswith(DEGREES):
        datum = stated.removeprefix(DEGREES) or given
        return datum if datum and _parsed(datum).is_geographic else WGS84
    return stated or given


def name_of(system: str | None) -> str:
    """Return a coordinate system's name, for a message."""
    if system is None:
        return "local metres"
    return "WGS 84" if system == WGS84 else f"{_parsed(system).name:.60}"


def is_geographic(system: str | None) -> bool:
    """Return whether a system's coordinates are degrees."""
    return system is not None and (system == WGS84 or bool(_parsed(system).is_geographic))


def to_degrees(places: Array, system: str, unit: float | None = None) -> Array:
    """Rows of latitude and longitude, from rows of x (east) and y in units of so many metres."""
    if is_geographic(system):
        if abs(places).max() > 400:
            raise ValueError(f"coordinates are not degrees of latitude and longitude; {ADD_CRS}")
        if (furthest := abs(places[:, 1]).max()) > 90:
            raise ValueError(f"a latitude of {furthest:g}; latitude and longitude may be swapped")
    if system == WGS84:
        return places[:, ::-1]
    crs = _parsed(system)
    if crs.is_projected:
        if look_like_degrees(places) and not unit:
            raise ValueError(f"coordinates look like degrees, which {crs.name:.60} does not use")
        scale = (unit or 0) / crs.axis_info[0].unit_conversion_factor
        # A title's "ft" is whichever foot the system uses.
        places = places * scale if unit and abs(scale - 1) > 1e-5 else places
    degrees = np.column_stack(_transformer(system).transform(*places.T.tolist())[::-1])
    if not np.isfinite(degrees).all() or not _is_near_its_area(crs, degrees):
        raise ValueError(
            f"coordinates lie outside the area of {crs.name:.60}; "
            "check the crs, and that x is the easting"
        )
    return degrees


def look_like_degrees(places: Array) -> bool:
    """Return whether places that state no system are probably degrees.

    As metres they would be a speck, at a place that nobody would choose for one.
    """
    if not len(places) or not (abs(places).max(0) <= 360).all() or abs(places).max(0).min() > 90:
        return False
    spread = np.ptp(places, axis=0).max()
    return bool((places % 1).any() and spread < (2 if abs(places).max() > 3 else 0.1))


@lru_cache(maxsize=64)
def _parsed(system: str) -> Any:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(system.strip())
    except (pyproj.exceptions.ProjError, ValueError, TypeError, AttributeError, RecursionError):
        raise ValueError(f"unknown crs {system!r:.60}") from None
    if not (crs.is_geographic or crs.is_projected):
        raise ValueError(f"the crs {crs.name!r:.60} is neither geographic nor projected")
    return crs


@lru_cache(maxsize=64)
def _transformer(system: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(_parsed(system), WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"the crs {name_of(system)!r} cannot be placed on Earth") from None


def _is_near_its_area(crs: Any, degrees: Array) -> bool:
    if not (area := crs.area_of_use):
        return True
    half = ((area.east - area.west) % 360 or 360) / 2
    east = abs((degrees[:, 1] - area.west - half + 180) % 360 - 180) - half
    north = np.maximum(area.south - degrees[:, 0], degrees[:, 0] - area.north)
    return bool(((north < OUTSIDE[0]) & (east < OUTSIDE[1])).any())
