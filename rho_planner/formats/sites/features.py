"""What a site file holds, whatever its format."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.values import Array


@dataclass
class Area:
    """A polygon, or with a radius a circle round its one vertex."""

    rings: list[Array]  # rows of latitude and longitude: the outline, then any holes
    radius: float | None = None  # m
    inclusion: bool | None = None  # None where the file does not say which side is allowed
    is_line: bool = False  # drawn as a line that happens to close


@dataclass
class Features:
    # In the keys of a scenario's nodes: latitude and longitude or x and y, and perhaps name.
    points: list[dict[str, Any]] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)

    def add_point(self, place: Array, name: object, properties: dict[str, Any]) -> None:
        point = {"latitude": float(place[0]), "longitude": float(place[1])}
        point |= {
            key: properties[key]
            for key in ("weight", "tx_power")
            if properties.get(key) not in (None, "")
        }
        self.points.append(point | {"name": " ".join(str("" if name is None else name).split())})

    def add_line(self, places: Array) -> None:
        if len(places) > 3 and (places[0] == places[-1]).all():
            self.areas.append(Area([places], is_line=True))
        else:
            self.skipped["line"] += 1


def checked(places: Any) -> Array:
    """Rows of latitude and longitude."""
    degrees = np.array(places, float)
    if degrees.ndim != 2 or degrees.shape[1] != 2 or not np.isfinite(degrees).all():
        raise ValueError("a position is not a pair of finite numbers")
    if abs(degrees).max() > 360:
        raise ValueError("coordinates are not degrees of latitude and longitude")
    if (furthest := abs(degrees[:, 0]).max()) > 90:
        raise ValueError(f"a latitude of {furthest:g}; latitude and longitude may be swapped")
    return degrees
