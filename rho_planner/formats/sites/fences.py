"""Fences as ground stations save them."""

import re
from itertools import islice
from typing import Any

import shapely

from ..numbers import parse_angle
from .features import Area, Features, checked

# MAV_CMD_NAV_FENCE_*, each with whether the aircraft belongs inside.
POLYGON_VERTEX = {5001: True, 5002: False}
CIRCLE = {5003: True, 5004: False}


def read_qgc_plan(document: dict[str, Any]) -> Features:
    features, fence = Features(), document.get("geoFence") or {}
    if fence.get("polygon"):  # version 1 had a single polygon
        features.areas.append(Area([checked(fence["polygon"])], inclusion=True))
    for entry in fence.get("polygons", []):
        features.areas.append(Area([checked(entry["polygon"])], inclusion=bool(entry["inclusion"])))
    for entry in fence.get("circles", []):
        centre, radius = checked([entry["circle"]["center"][:2]]), float(entry["circle"]["radius"])
        features.areas.append(Area([centre], radius, bool(entry["inclusion"])))
    features.skipped["mission item"] = len((document.get("mission") or {}).get("items", []))
    return features


def read_waypoints(text: str) -> Features:
    """`QGC WPL` rows, as Mission Planner and MAVProxy save a fence."""
    features = Features()
    lines = [line.split() for line in text.strip().splitlines()[1:] if line.strip()[:1] not in "#"]
    if short := next((row for row in lines if len(row) < 11), None):
        raise ValueError(f"item {short[0]} has {len(short)} fields, not 12")
    rows = iter([(int(row[3]), float(row[4]), (float(row[8]), float(row[9]))) for row in lines])
    for command, size, place in rows:
        if command in CIRCLE:
            features.areas.append(Area([checked([place])], size, CIRCLE[command]))
        elif command in POLYGON_VERTEX:
            rest = [row[2] for row in islice(rows, max(int(size) - 1, 0)) if row[0] == command]
            if len(rest) + 1 != size:
                raise ValueError(f"a polygon of {size:g} vertices has only {len(rest) + 1}")
            features.areas.append(Area([checked([place, *rest])], None, POLYGON_VERTEX[command]))
        else:
            features.skipped["mission item"] += 1
    return features


def read_vertex_list(text: str, has_return_point: bool) -> Features | None:
    """Lines of latitude and longitude; None if the text is anything else.

    ArduPilot's older fence file begins with a return point, and its last line repeats its second.
    """
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    rows = [re.split(r"[\s;]+" if "." not in line else r"[\s,;]+", line) for line in lines if line]
    if len(rows) < 3 or any(len(row) != 2 or not re.match(r"[-+]?\d", row[0]) for row in rows):
        return None
    places = [(parse_angle(a, "latitude"), parse_angle(b, "longitude")) for a, b in rows]
    if len(places) > 3 and places[0] != places[-1]:
        inside = shapely.Polygon(places[1:]).contains(shapely.Point(places[0]))
        if places[1] == places[-1] or (has_return_point and inside):
            places = places[1:]
    return Features(areas=[Area([checked(places)])])
