"""Fences as ground stations save them."""

import re
from itertools import islice
from typing import Any, NamedTuple

import shapely

from ..numbers import parse_angle, parse_number
from .features import Feature, Purpose, Site, naming, positions

# MAV_CMD_NAV_FENCE_*, each with whether the aircraft belongs inside.
POLYGON_VERTEX = {5001: True, 5002: False}
CIRCLE = {5003: True, 5004: False}
RETURN_POINT, HOME_CIRCLE, RALLY_POINT = 5000, 5005, 5100
PLAN_MEMBERS = {"version", "polygon", "polygons", "circles", "breachReturn", "parameters"}


def read_qgc_plan(document: dict[str, Any]) -> Site:
    """Return the fence of a QGroundControl plan."""
    site, fence = Site("a QGroundControl plan"), document.get("geoFence") or {}
    if unknown := fence.keys() - PLAN_MEMBERS:
        raise ValueError(f"geoFence: {min(unknown)!r:.40} is no kind of fence that is known")
    first = [{"polygon": fence["polygon"], "inclusion": True}] if fence.get("polygon") else []
    for number, entry in enumerate([*first, *fence.get("polygons", [])], 1):
        with naming(where := f"polygon {number}"):
            outline = positions(entry["polygon"])[:, ::-1]
            site.add(Feature(where, "polygon", [outline], inclusion=_side(entry)))
    for number, entry in enumerate(fence.get("circles", []), 1):
        with naming(where := f"circle {number}"):
            centre, radius = positions([entry["circle"]["center"]]), entry["circle"]["radius"]
            site.add(
                Feature(
                    where, "point", [centre[:, ::-1]], radius=float(radius), inclusion=_side(entry)
                )
            )
    return site


def _side(entry: dict[str, Any]) -> bool:
    if entry["inclusion"] not in (True, False):
        raise ValueError("`inclusion` should be true or false")
    return bool(entry["inclusion"])


class Item(NamedTuple):
    """One fence item of a waypoint file."""

    where: str
    command: int
    size: float  # vertices, or m of radius
    place: tuple[float, float]  # longitude, latitude


def read_waypoints(text: str) -> Site:
    """Return the fence in `QGC WPL` rows, as Mission Planner and MAVProxy save it."""
    site = Site("a waypoint file")
    lines = enumerate(text.split("\n"), 1)
    items = (_item(number, line) for number, line in lines if not re.match(r"\s*(#|QGC|$)", line))
    for where, command, size, place in items:
        if command in CIRCLE:
            site.add(
                Feature(
                    where, "point", [positions([place])], radius=size, inclusion=CIRCLE[command]
                )
            )
        elif command in POLYGON_VERTEX:
            rest = islice(items, int(min(max(size - 1, 0), 1e6)))
            places = [
                place,
                *(item.place for item in rest if (item.command, item.size) == (command, size)),
            ]
            if len(places) != size:
                raise ValueError(f"{where}: a polygon of {size:g} vertices has only {len(places)}")
            site.add(
                Feature(where, "polygon", [positions(places)], inclusion=POLYGON_VERTEX[command])
            )
        elif command == HOME_CIRCLE:
            flaw = f"is a circle about home ({command}), which is not known; use 5003"
            site.add(Feature(where, "flawed", flaw=flaw))
        elif command > RETURN_POINT and command != RALLY_POINT:
            site.add(Feature(where, "flawed", flaw=f"has the unknown fence command {command}"))
    return site


def _item(number: int, line: str) -> Item:
    with naming(where := f"line {number}"):
        if len(cells := line.split()) < 11:
            raise ValueError(f"has {len(cells)} fields, not 12")
        if (command := int(parse_number(cells[3]))) not in {*POLYGON_VERTEX, *CIRCLE}:
            return Item(where, command, 0, (0, 0))
        size, latitude, longitude = (float(cells[at].replace(",", ".")) for at in (4, 8, 9))
        return Item(where, command, size, (longitude, latitude))


def read_vertex_list(text: str, purpose: Purpose, may_return: bool) -> Site | None:
    """Return the polygon in lines of latitude and longitude; None for any other text.

    ArduPilot's older fence file begins with a return point, and its last line repeats its second.
    """
    places = []
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.partition("#")[0].strip():
            row = re.split(r"[\s,;]+" if "." in line else r"[\s;]+", line[:200])
            if len(row) != 2 or not re.match(r"[-+]?\d", row[0]):
                return None
            with naming(f"line {number}"):
                places.append((parse_angle(row[1], "longitude"), parse_angle(row[0], "latitude")))
    if len(places) < 3:
        return None
    site = Site("a list of vertices")
    if len(places) > 3 and places[0] != places[-1]:
        if places[1] == places[-1]:
            places = places[1:]
        elif may_return and shapely.Polygon(places[1:]).contains(shapely.Point(places[0])):
            # As a corner it cuts a notch, which is the safe reading of a fence but not of a zone.
            is_corner = purpose == "fence" and shapely.Polygon(places).is_valid
            places = places if is_corner else places[1:]
            site.notes.append(
                "its first line may be a return point or the tip of a notch, and is taken as "
                f"{'a corner' if is_corner else 'a return point'}; repeat the first corner last"
            )
    site.add(Feature("its outline", "polygon", [positions(places)]))
    return site
