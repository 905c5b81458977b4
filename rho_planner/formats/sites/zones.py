"""From the areas of all the site's files to a scenario's fence and zones."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...model.airspace import MAX_VERTICES, MAX_ZONES, Zone
from ...model.outlines import as_zone, common_ground, polygons_of, with_few_vertices, without_holes
from ...model.scenario import MAX_SPAN
from ...model.terrain import Terrain
from ...model.values import Array, norm
from ...provenance import warn
from ..text import blaming
from .areas import Area, AreaFile
from .features import Feature, Height, naming
from .notes import counted, listed, tell
from .systems import name_of, system_of

MOST_VERTICES = 1000  # in one outline; a finer one is simplified, on the safe side
EASY_ZONES, EASY_VERTICES = 200, 5000  # more than this slow the planner, so the far ones are cut
LEAST_REACH = 2000.0  # m beyond the nodes within which no zone is ever cut


def gather(
    files: list[AreaFile], fence: Zone | None, nodes: Array, margin: float, terrain: Terrain | None
) -> tuple[Zone | None, list[Zone]]:
    """Return the ground that all the fences share, with the one given, and the zones."""
    zones: list[Zone] = []
    holes = [0] * len(files)
    for file in files if terrain else ():
        for area in file.zones:
            _above_ground(area, terrain)
    for k, file in enumerate(files):
        with blaming(file.path):
            for areas in file.fences:
                own, inner = _fence(file, areas, nodes)
                fence, zones = common_ground(fence, own, nodes) if fence else own, zones + inner
                holes[k] += len(inner)
    fence, window = _cut(files, fence, nodes, margin)
    for k, file in enumerate(files):
        with blaming(file.path):
            made = [(area, parts) for area in file.zones if (parts := _zones(file, area, window))]
            zones += [zone for _, parts in made for zone in parts]
            vertices = sum(len(zone.polygon or ()) for zone in zones)
            if len(zones) > MAX_ZONES or vertices > MAX_VERTICES:
                raise ValueError(
                    f"{len(zones)} zones with {vertices} vertices are near the site; "
                    f"the limit is {MAX_ZONES} with {MAX_VERTICES}"
                )
            _tell(file, [area for area, _ in made], holes[k], nodes)
    return fence, zones


def _fence(file: AreaFile, areas: list[Area], nodes: Array) -> tuple[Zone, list[Zone]]:
    """Of separate parts, the one nearest the nodes. Its holes are zones."""
    points = shapely.points(nodes)
    parts = polygons_of(shapely.union_all([area.shape for area in areas]))
    if not parts or min(shapely.distance(part, points).min() for part in parts) > MAX_SPAN:
        raise ValueError(
            f"{areas[0].feature.label}: over {MAX_SPAN / 1e3:.0f} km from the nodes; "
            "latitude and longitude may be swapped"
        )
    nearest = min(parts, key=lambda part: (shapely.distance(part, points).sum(), -part.area))
    used = [area for area in areas if area.shape.intersects(nearest)]
    apart = [area.feature.short_label for area in areas if area not in used]
    file.site.skipped["separate part of the fence"] += apart
    if len(used) == 1 and (circle := used[0].circle):
        return Zone(x=circle[0], y=circle[1], radius=circle[2], **_about(used[0].feature)), []
    with naming(used[0].feature.label):
        outline = _simple(file, shapely.Polygon(nearest.exterior), grow=False)
        holes = [_simple(file, shapely.Polygon(ring), grow=True) for ring in nearest.interiors]
        return as_zone(outline, **_about(used[0].feature)), [as_zone(hole) for hole in holes]


def _cut(
    files: list[AreaFile], fence: Zone | None, nodes: Array, margin: float
) -> tuple[Zone | None, BaseGeometry]:
    """The fence, and the ground on which zones count.

    Where there are many, the far ones are left out. The fence then keeps the aircraft from them.
    """
    centre = (nodes.min(0) + nodes.max(0)) / 2
    site = float(norm(nodes - centre).max())
    areas = [area for file in files for area in file.zones]
    distances = np.array([area.distance for area in areas])
    sizes = np.array([min(sum(map(len, area.feature.rings)), MOST_VERTICES) for area in areas])

    def is_easy(reach: float) -> bool:
        near = distances < site + reach
        return bool(near.sum() <= EASY_ZONES and sizes[near].sum() <= EASY_VERTICES)

    if is_easy(reach := MAX_SPAN):
        return fence, shapely.box(*centre - site - 2 * reach, *centre + site + 2 * reach)
    while reach > LEAST_REACH and not is_easy(reach):
        reach = max(LEAST_REACH, round(0.7 * reach, -3))
    x, y = centre.round(3).tolist()
    limit = Zone(x=x, y=y, radius=round(site + reach + margin))
    if fence is None or not limit.shape().covers(fence.shape()):
        if (distances > site + reach + margin).any():
            warn(
                f"zones over {reach / 1e3:g} km from the nodes are left out, "
                "so a fence keeps the flight within that"
            )
            fence = common_ground(fence, limit, nodes) if fence else limit
        else:
            return fence, shapely.box(*centre - site - 2 * MAX_SPAN, *centre + site + 2 * MAX_SPAN)
    return fence, fence.shape().envelope.buffer(100, join_style="mitre")


def _zones(file: AreaFile, area: Area, window: BaseGeometry) -> list[Zone]:
    corner = norm(shapely.get_coordinates(window) - area.placer.centre).max()
    if area.distance > corner or not window.intersects(area.shape):
        file.site.skipped["far-off zone"].append(area.feature.short_label)
        return []
    about = _about(area.feature)
    if circle := area.circle:
        return [Zone(x=circle[0], y=circle[1], radius=circle[2], **about)]
    shape = area.shape if window.covers(area.shape) else area.shape & window
    with naming(area.feature.label):
        return [as_zone(_simple(file, part, grow=True), **about) for part in without_holes(shape)]


def _simple(file: AreaFile, polygon: shapely.Polygon, *, grow: bool) -> shapely.Polygon:
    simple, error = with_few_vertices(polygon, MOST_VERTICES, grow=grow)
    if error:
        file.site.notes.append(f"an outline was simplified by about {error:g} m, on the safe side")
    return simple


def _above_ground(area: Area, terrain: Terrain | None) -> None:
    """Turn its heights above the sea into ones above the ground that close no less air."""
    feature = area.feature
    if not terrain or not any(h and h.above == "sea" for h in (feature.floor, feature.ceiling)):
        return
    ground = terrain.elevations
    if area.distance < MAX_SPAN and not area.shape.is_empty:
        bounds = (np.reshape(area.shape.bounds, (2, 2)) - terrain.corner) / terrain.cell
        (west, south), (east, north) = np.clip(bounds, 0, np.array(ground.shape) - 1).astype(int)
        ground = ground[west : east + 2, south : north + 2]
    if feature.floor and feature.floor.above == "sea":
        feature.floor = Height(feature.floor.metres - float(ground.max()), "ground")
    if feature.ceiling and feature.ceiling.above == "sea":
        feature.ceiling = Height(feature.ceiling.metres - float(ground.min()), "ground")


def _about(feature: Feature) -> dict[str, Any]:
    """Its name, and those of its heights that are known to be above the ground."""
    heights = {"floor": feature.floor, "ceiling": feature.ceiling}
    known = {
        key: round(h.metres, 3)
        for key, h in heights.items()
        if h and h.above == "ground" and abs(h.metres) < 1e6
    }
    if known.get("floor", -np.inf) >= known.get("ceiling", np.inf):
        known = {}
    return {"name": feature.name[:200] or None, **known}


def _tell(file: AreaFile, zones: list[Area], holes: int, nodes: Array) -> None:
    site, areas = file.site, [*(area for fence in file.fences for area in fence), *zones]
    heights = [(area.feature.floor, area.feature.ceiling) for area in zones]
    if unknown := sum(any(h and h.above != "ground" for h in pair) for pair in heights):
        site.notes.append(
            f"{counted(unknown, 'zone')} with a floor or ceiling that is not known "
            "above the ground: taken as unbounded on that side"
        )
    if over := [
        a.feature.short_label
        for a in zones
        if shapely.contains_xy(a.shape, *nodes.T).all() and _about(a.feature).get("floor", 0) <= 0
    ]:
        site.notes.append(
            f"every node lies inside {listed(over)}, and can be served only from outside"
        )
    what = ("a fence and " if file.fences else "") + counted(len(zones) + holes, "zone")
    systems = [name_of(system_of(area.feature, area.placer.crs)) for area in areas]
    corners = shapely.get_coordinates([area.shape.envelope for area in areas])
    tell(file.path, site, what, systems, corners if len(corners) else np.zeros((1, 2)))
