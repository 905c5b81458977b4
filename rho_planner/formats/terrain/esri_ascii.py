"""A scenario's terrain as an ESRI ASCII grid in its own metres."""

import numpy as np

from ...model.terrain import Terrain

VOID = -9999


def esri_ascii(terrain: Terrain) -> str:
    """Return a terrain as the text of an .asc file."""
    (columns, rows), (west, south) = terrain.elevations.shape, terrain.corner - terrain.cell / 2
    header = {"ncols": columns, "nrows": rows, "xllcorner": west, "yllcorner": south}
    lines = [
        f"{key} {value:.15g}"
        for key, value in (header | {"cellsize": terrain.cell, "NODATA_value": VOID}).items()
    ]
    row = " ".join(["%.2f"] * columns)
    lines += [
        row % tuple(line)
        for line in np.where(terrain.known, terrain.elevations, VOID).T[::-1].tolist()
    ]
    return "\n".join(lines) + "\n"
