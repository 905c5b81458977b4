"""Shaded relief, the same in pictures and in rviz."""

import numpy as np

from ...model.terrain import Terrain
from ...model.values import Array, at_height, norm

LOW, HIGH, VOID = np.array([(0.72, 0.82, 0.68), (0.98, 0.94, 0.86), (0.96, 0.86, 0.86)])
SUN = np.array([-0.5, 0.5, 0.707])  # from the north-west


def relief(terrain: Terrain, box: Array, count: int) -> tuple[Array, Array]:
    """Return points on the ground in a box, (2, 2) m, and their colours: each [east, north, 3]."""
    east, north = np.linspace(box[0], box[1], count).T
    places = np.stack(np.meshgrid(east, north, indexing="ij"), -1)
    z = terrain.at(places)
    normal = at_height(-np.dstack(list(np.gradient(z, east, north))), 1.0)
    light = np.clip(0.5 + 0.6 * (normal @ SUN) / norm(normal), 0.45, 1)
    tint = LOW + (HIGH - LOW) * ((z - z.min()) / max(np.ptp(z), 1.0))[..., None]
    return at_height(places, z), np.where(
        terrain.covers(places)[..., None], light[..., None] * tint, VOID
    )
