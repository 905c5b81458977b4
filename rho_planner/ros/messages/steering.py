"""The messages with which an operator changes the scenario in flight.

Each reader raises ValueError, with the cause, for a message that cannot be used.
"""

import numpy as np
import shapely
from geometry_msgs.msg import PointStamped, PolygonStamped
from pydantic import ValidationError

from ...model.airspace import MAX_VERTICES, Zone
from ...model.validation import explain
from ...model.values import Array
from .convert import check_frame

SMALLEST = 1.0  # m² of a zone


def read_zone(message: PolygonStamped, now: float) -> Zone | None:
    """Return the zone in `no_fly`, which is closed at every height; None for an empty polygon."""
    if not (points := message.polygon.points):
        return None
    check_frame(message, "no_fly")
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(f"no_fly needs from 3 to {MAX_VERTICES} points, not {len(points)}")
    if not np.isfinite(corners := np.array([(point.x, point.y) for point in points])).all():
        raise ValueError("no_fly holds NaN or infinite values")
    if (outline := shapely.Polygon(corners)).convex_hull.area < SMALLEST:
        raise ValueError(f"no_fly encloses less than {SMALLEST:g} m²; its points are in metres")
    if not outline.is_valid:
        raise ValueError("no_fly crosses itself")
    try:
        return Zone(polygon=tuple(map(tuple, corners.round(3).tolist())))
    except ValidationError as failure:
        raise ValueError(f"no_fly: {explain(failure, Zone, {})}") from None


def read_click(message: PointStamped, now: float) -> Array:
    """Return the (2,) m of `clicked_point`."""
    check_frame(message, "clicked_point")
    if not np.isfinite(place := np.array([message.point.x, message.point.y])).all():
        raise ValueError("clicked_point holds NaN or infinite values")
    return place.round(3)
