"""The terrain as the compiled terms see it."""

from typing import NamedTuple

from ....model.terrain import Terrain
from ....model.values import Array
from ...compiler import inner


class Ground(NamedTuple):
    """A terrain's grid, with its corner as east + i·north."""

    elevations: Array
    corner: complex
    per_metre: float  # cells

    @classmethod
    def of(cls, terrain: Terrain) -> "Ground":
        """Return a terrain as the compiled terms see it."""
        return cls(terrain.elevations, complex(*terrain.corner), 1 / terrain.cell)


@inner
def ground_at(ground: Ground, place: complex) -> tuple[float, complex]:
    """Return the ground's z at a place, and its slope uphill."""
    z, east, north = (
        ground.elevations,
        place.real - ground.corner.real,
        place.imag - ground.corner.imag,
    )
    u = min(east * ground.per_metre, z.shape[0] - 1.0) if east > 0 else 0.0
    w = min(north * ground.per_metre, z.shape[1] - 1.0) if north > 0 else 0.0
    i, j = min(int(u), z.shape[0] - 2), min(int(w), z.shape[1] - 2)
    u, w = u - i, w - j
    west_rise, east_rise = z[i, j + 1] - z[i, j], z[i + 1, j + 1] - z[i + 1, j]
    west = z[i, j] + w * west_rise
    eastward = z[i + 1, j] + w * east_rise - west
    northward = west_rise + u * (east_rise - west_rise)
    return west + u * eastward, complex(eastward * ground.per_metre, northward * ground.per_metre)
