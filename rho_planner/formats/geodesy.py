"""Between latitude and longitude (WGS 84) and a scenario's metres east and north."""

import numpy as np

from ..model.sections import Origin
from ..model.values import Array


class LocalFrame:
    """The azimuthal equidistant projection about an origin: it has no trouble at a pole or at the
    antimeridian, and its scale is right to 1 part in 20 000 at 100 km."""

    def __init__(self, origin: Origin) -> None:
        from pyproj import Geod

        self.origin, self._earth = origin, Geod(ellps="WGS84")

    def to_metres(self, degrees: Array) -> Array:
        """Return rows of x and y in m, from rows of latitude and longitude."""
        azimuth, _, distance = self._from_origin(degrees)
        return np.column_stack([distance * np.sin(azimuth), distance * np.cos(azimuth)])

    def to_degrees(self, metres: Array) -> Array:
        """Return rows of latitude and longitude, from rows of x and y in m."""
        east, north = np.atleast_2d(metres).T
        azimuth, distance = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        longitude, latitude, _ = self._earth.fwd(
            *self._origins(len(east)), *_lists(azimuth, distance)
        )
        return np.column_stack([latitude, longitude])

    def true_north(self, degrees: Array) -> complex:
        """The turn that takes a vector at a place, as true east + i·north, into this frame."""
        outward, back, distance = self._from_origin(degrees)
        return complex(np.exp(1j * (back[0] + np.pi - outward[0]))) if distance[0] > 1e-3 else 1

    def _from_origin(self, degrees: Array) -> tuple[Array, Array, Array]:
        latitude, longitude = np.atleast_2d(degrees).T
        outward, back, distance = self._earth.inv(
            *self._origins(len(latitude)), *_lists(longitude, latitude)
        )
        return np.radians(outward), np.radians(back), np.array(distance)

    def _origins(self, count: int) -> tuple[list[float], list[float]]:
        return [self.origin.longitude] * count, [self.origin.latitude] * count


def _lists(one: Array, other: Array) -> tuple[list[float], list[float]]:
    """pyproj takes an array of one element for a scalar, but leaves a list a list."""
    return one.tolist(), other.tolist()


def middle_of(degrees: Array) -> Origin:
    """Return the middle of places: their mean direction from the Earth's centre."""
    latitude, longitude = np.radians(degrees).T
    around, up = (np.cos(latitude) * np.exp(1j * longitude)).mean(), np.sin(latitude).mean()
    latitude, longitude = np.degrees([np.arctan2(up, abs(around)), np.angle(around)]).round(7)
    return Origin(latitude=latitude, longitude=longitude)
