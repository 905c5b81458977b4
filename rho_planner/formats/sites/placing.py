"""From the features of a site file to a scenario's nodes and zones, in metres."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import BadInputError
from ...model.scenario import MAX_NODES, MAX_SPAN
from ...model.values import Array
from ..geodesy import LocalFrame
from ..numbers import parse_number
from ..text import log
from .features import Area, Features, checked
from .reader import read_site

MOST_VERTICES = 1000  # in one outline; a finer one is simplified, on the safe side
Raw = dict[str, Any]  # part of a scenario, not yet validated


def read_nodes(path: Path) -> list[Raw]:
    features = read_site(path, for_areas=False)
    features.skipped.update("line" if area.is_line else "area" for area in features.areas)
    _say_skipped(path, features.skipped)
    if not 0 < len(features.points) <= MAX_NODES:
        raise BadInputError(
            f"{path}: holds {len(features.points)} points; 1 to {MAX_NODES} are needed"
        )
    given, used, renamed = {point.get("name") for point in features.points}, set(), 0
    for number, point in enumerate(features.points, 1):
        point.pop("radius", None)
        name = point.get("name")
        if not name or name in used:
            renamed += bool(name)
            point["name"] = f"{name} ({number})" if name else f"gn{number}"
            while point["name"] in given:
                point["name"] += "'"
        used.add(point["name"])
    if renamed:
        log.warning("%s: %d duplicate name(s) now end in their point's number", path, renamed)
    return features.points


def read_zones(
    path: Path, frame: LocalFrame | None, sites: Array, *, as_fence: bool
) -> tuple[Raw | None, list[Raw]]:
    """The geofence, if one is wanted, and the no-fly zones. A file's exclusions always count."""
    features = read_site(path, for_areas=True)
    if frame is None:
        raise BadInputError(
            f"{path}: origin: needed to place this file among nodes given in metres"
        )
    try:
        areas = _areas(features, as_fence)
        allowed = [area for area in areas if as_fence and area.inclusion is not False]
        banned = [
            area
            for area in areas
            if area.inclusion is False or (area.inclusion is None and not as_fence)
        ]
        features.skipped["inclusion area"] += len(areas) - len(allowed) - len(banned)
        if not (allowed or banned):
            raise ValueError(f"holds no {'fence' if as_fence else 'no-fly zone'}")
        if as_fence and not allowed:
            log.warning("%s: holds no inclusion area, only no-fly zones", path)
        nodes = shapely.multipoints(sites)
        near = [area for area in banned if _shape(area, frame).distance(nodes) < MAX_SPAN]
        features.skipped["far-off zone"] += len(banned) - len(near)
        features.skipped["hole in a no-fly zone"] += sum(len(area.rings) - 1 for area in near)
        fence = _fence(allowed, frame, nodes, features.skipped) if allowed else None
        if fence.distance(nodes) > MAX_SPAN if fence else not near:
            raise ValueError(
                f"over {MAX_SPAN / 1e3:.0f} km from the nodes; "
                "latitude and longitude may be swapped"
            )
    except ValueError as error:
        raise BadInputError(f"{path}: {error}") from None
    _say_skipped(path, features.skipped)
    zones = [_zone(area, frame, path) for area in near]
    if fence is None:
        return None, zones
    holes = [_polygon(shapely.Polygon(ring), path, grow=1) for ring in fence.interiors]
    return _polygon(shapely.Polygon(fence.exterior), path, grow=-1), zones + holes


def _areas(features: Features, as_fence: bool) -> list[Area]:
    areas, points = list(features.areas), features.points
    if as_fence and not all(area.is_line for area in areas):
        features.skipped["line"] += sum(area.is_line for area in areas)
        areas = [area for area in areas if not area.is_line]
    for point in points:
        if point.get("radius"):
            place = checked([[point["latitude"], point["longitude"]]])
            areas.append(Area([place], parse_number(str(point["radius"]))))
        else:
            features.skipped["point"] += 1
    return areas


def _shape(area: Area, frame: LocalFrame) -> BaseGeometry:
    outline, *holes = (frame.to_metres(ring) for ring in area.rings)
    if area.radius is not None:
        if not 0 < area.radius < np.inf:
            raise ValueError(f"a circle has a radius of {area.radius:g}")
        return shapely.Point(outline[0]).buffer(area.radius, 32)
    if len(np.unique(outline, axis=0)) < 3:
        raise ValueError("a polygon has fewer than three corners")
    return shapely.make_valid(shapely.Polygon(outline, holes)).buffer(0)


def _fence(
    allowed: list[Area], frame: LocalFrame, nodes: BaseGeometry, skipped: Counter[str]
) -> shapely.Polygon:
    """An autopilot keeps inside all of its inclusion areas; a map's polygons add up."""
    combine = shapely.intersection_all if allowed[0].inclusion else shapely.union_all
    parts = [
        part
        for part in shapely.get_parts(combine([_shape(area, frame) for area in allowed]))
        if part.area
    ]
    if not parts:
        raise ValueError("its inclusion areas have no ground in common")
    skipped["separate part of the fence"] += len(parts) - 1
    nearest: shapely.Polygon = min(
        parts, key=lambda part: (shapely.distance(part, shapely.get_parts(nodes)).sum(), -part.area)
    )
    return nearest


def _zone(area: Area, frame: LocalFrame, path: Path) -> Raw:
    outline = frame.to_metres(area.rings[0])
    if area.radius:
        return {"x": outline[0, 0], "y": outline[0, 1], "radius": area.radius}
    return _polygon(shapely.Polygon(outline), path, grow=1)


def _polygon(polygon: shapely.Polygon, path: Path, grow: int) -> Raw:
    """A zone (grow = 1) may only gain ground by simplifying, and a fence (−1) only lose it."""
    if len(polygon.exterior.coords) <= MOST_VERTICES:
        return {"polygon": shapely.get_coordinates(polygon)[:-1].round(3).tolist()}
    exact = shapely.make_valid(polygon)
    for tolerance in 0.25 * 2.0 ** np.arange(14):
        rough = polygon.simplify(tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(rough) > MOST_VERTICES:
            continue
        rough = shapely.make_valid(rough).buffer(2 * grow * tolerance, join_style="mitre")
        simple = shapely.Polygon(max(shapely.get_parts(rough), key=shapely.area).exterior)
        safe = simple.covers(exact) if grow > 0 else exact.covers(simple)
        if safe and len(simple.exterior.coords) <= MOST_VERTICES:
            log.warning(
                "%s: an outline was simplified by about %g m, on the safe side", path, 2 * tolerance
            )
            return _polygon(simple, path, grow)
    raise BadInputError(f"{path}: an outline is too intricate for {MOST_VERTICES} vertices")


def _say_skipped(path: Path, skipped: Counter[str]) -> None:
    if counts := [f"{count} × {kind}" for kind, count in skipped.items() if count]:
        log.warning("%s: skipped %s", path, ", ".join(counts))
