"""The terrain round a scenario's site, and what the user should know of the ground."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...model.plausibility.elevations import Places, doubts_about_raster, is_sea_floor
from ...model.scenario import Scenario
from ...model.sections import Home, Node
from ...model.terrain import Terrain
from ...model.values import Array, norm
from ...provenance import log, warn
from ..geodesy import LocalFrame
from ..sites.features import naming
from ..sites.nodes import Raw
from ..sites.notes import listed

LEAST_ROOM, ROOM = 1500.0, 0.3  # round the site: m, and as a share of its width
FURTHEST = 3000.0  # m from known ground at which a node is still served; more on a wide site
CHOICES = {"terrain_unit": ("m", "ft"), "terrain_below_sea": ("water", "land")}


class Request(NamedTuple):
    """What the scenario says of its terrain, beside the files."""

    crs: str | None
    unit: str | None
    below_sea: str | None
    min_height: float  # m
    max_height: float  # m; may be infinite
    is_local: bool  # a raster with no system may be in the scenario's own metres
    is_resolved: bool  # the scenario is, so its terrain is read whole

    @property
    def tolerance(self) -> float:
        """The error that resampling may add, in m."""
        return max(1.0, min((self.max_height - self.min_height) / 20, self.min_height / 4))


def terrain_round(
    given: object, nodes: list[Node], terminals: Raw, frame: LocalFrame | None, request: Request
) -> Raw:
    """Return the keys `terrain` and `terrain_error`. It covers home, start and finish too."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    paths = [item for item in items if isinstance(item, Path)]
    for (key, allowed), choice in zip(CHOICES.items(), request[1:3], strict=True):
        if choice not in (None, *allowed):
            raise ValueError(f"{key}: should be {' or '.join(allowed)}, not {choice!r:.40}")
        if choice and given is None:
            warn(f"{key}: has no effect without a terrain")
    if not paths or paths != items:
        return {}
    from ...model.plausibility.raster import coarseness
    from .reader import read_ground
    from .tiles import tiles_in

    home = terminals.get("home")
    sites = np.array([(each.x, each.y) for each in (*nodes, *terminals.values())])
    room = max(LEAST_ROOM, ROOM * np.ptp(sites, axis=0).max()) * (3 if request.is_resolved else 1)
    box = np.array([sites.min(0) - room, sites.max(0) + room])
    is_checked = request.is_resolved and paths[0].name.endswith("terrain.asc")
    with naming("terrain"):
        ground = read_ground(
            tiles_in(paths, request.crs, request.unit), box, frame, request.tolerance,
            is_local=request.is_local, is_checked=is_checked,
        )  # fmt: skip
    cell, is_new = ground.source_cell, ground.is_real or not is_checked
    with naming(f"terrain: {paths[0]}"):
        doubts = [*ground.doubts, coarseness(cell, request.min_height, is_real=ground.is_real)]
        doubts += _about_gaps(terrain := ground.terrain, nodes)
        if is_new or request.below_sea:
            terrain, doubt = _surface(terrain, _places(terrain, nodes, home), request)
            doubts.append(doubt)
        if is_new:
            places = _places(terrain, nodes, home)
            doubts += doubts_about_raster(places, cell, listed, has_unit=bool(request.unit))
    _tell(paths[0], ground.source, terrain, list(filter(None, doubts)))
    error = ground.error[terrain.elevations == ground.terrain.elevations].max(initial=0)
    return {"terrain": terrain} | ({"terrain_error": min(round(error, 1), 1e3)} if error else {})


def _tell(path: Path, source: str, terrain: Terrain, doubts: list[str]) -> None:
    width, depth = (terrain.far_corner - terrain.corner) / 1e3
    low, high = terrain.elevations.min(), terrain.elevations.max()
    log.info(
        "%s: terrain from %s; %.1f by %.1f km, from %.0f to %.0f m%s",
        path, source, width, depth, low, high, (", taken as dry land" if low < -1 else ""),
    )  # fmt: skip
    for doubt in doubts:
        warn(f"{path}: {doubt}")


def _places(terrain: Terrain, nodes: list[Node], home: Home | None) -> Places:
    """Those that are over known ground."""
    named: list[tuple[str, Node | Home]] = [(repr(node.name), node) for node in nodes]
    named += [("home", home)] if home else []
    named = [(name, each) for name, each in named if terrain.covers(np.array([each.x, each.y]))]
    return Places(
        [name for name, _ in named],
        np.array([each.elevation for _, each in named], float),
        terrain.at(np.array([(each.x, each.y) for _, each in named])),
        np.array([each is home for _, each in named]),
    )


def _surface(terrain: Terrain, places: Places, request: Request) -> tuple[Terrain, str | None]:
    """With the sea's surface in place of its floor; and any doubt about that."""
    lowest, doubt = float(terrain.elevations.min()), None
    is_sea: bool | None = request.below_sea == "water"
    if not request.below_sea:
        is_sea = is_sea_floor(places, lowest, request.min_height)
        taken, other = ("a sea floor, under water to 0 m", "land") if is_sea else ("dry", "water")
        if is_sea is not False:
            doubt = (
                f"its ground below sea level, down to {lowest:.0f} m, is taken as {taken}; "
                f"if it is not, add `terrain_below_sea: {other}`"
            )
    surface = replace(terrain, elevations=np.maximum(terrain.elevations, 0))
    return surface if is_sea else terrain, doubt


def _about_gaps(terrain: Terrain, nodes: list[Node]) -> list[str]:
    sites = np.array([(node.x, node.y) for node in nodes])
    outside = [
        node for node, is_over in zip(nodes, terrain.covers(sites), strict=True) if not is_over
    ]
    if len(outside) == len(nodes):
        raise ValueError("has no ground under any node")
    furthest = max(FURTHEST, ROOM * np.ptp(sites, axis=0).max())
    if outside:
        known: Array = terrain.corner + terrain.cell * np.argwhere(terrain.known[::2, ::2]) * 2
    for node in outside:
        if (distance := norm(known - [node.x, node.y]).min()) > furthest:
            raise ValueError(f"node {node.name!r} lies {distance / 1e3:.1f} km beyond it")
    if not outside:
        return []
    return [
        f"has no ground under {listed(repr(node.name) for node in outside)}; each is put at the "
        "nearest known elevation, and served from over known ground"
    ]


def tell_of_heights(scenario: Scenario) -> None:
    """Tell the user what the ground and the antennas mean for the flight's height."""
    ground, (low, high) = scenario.node_ground, scenario.heights
    if scenario.terrain:
        if (error := scenario.terrain_error) and np.isfinite(high):
            text = f"the terrain is resampled, so the flight keeps {error:g} m below max_height"
            if error > max(2, (high - low) / 10):
                warn(f"{text}; a smaller site, or a raster in the scenario's metres, loses less")
            else:
                log.info(text)
        return
    if any(node.elevation is not None for node in scenario.nodes):
        warn(
            f"the nodes' elevations span {np.ptp(ground):.0f} m, and heights are above "
            f"{scenario.datum:.0f} m over sea level; "
            "the ground between the nodes is unknown, so give --terrain"
        )
    lowest = scenario.altitude if not scenario.is_height_free else scenario.ground_span[1] + low
    if tall := [
        repr(n.name) for n, z in zip(scenario.nodes, ground, strict=True) if z + n.height >= lowest
    ]:
        warn(f"the antenna of {listed(tall)} is as high as the flight; put a zone round it")
