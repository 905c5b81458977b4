"""The terrain round a scenario's site, and what the user should know of the ground."""

from pathlib import Path

import numpy as np

from ...model.scenario import Node, Scenario
from ...model.terrain import Terrain
from ...model.values import Array, norm
from ..geodesy import LocalFrame
from ..provenance import log
from ..sites.features import naming
from ..sites.nodes import Raw
from ..sites.notes import listed
from ..sites.units import FOOT

LEAST_ROOM, ROOM = 1500.0, 0.3  # round the site: m, and as a share of its width
FURTHEST = 3000.0  # m from known ground at which a node is still served; more on a wide site
MISMATCH = 30.0  # m between a node's own elevation and the raster's
UNITS = ("m", "ft")


def terrain_round(
    given: object,
    unit: object,
    nodes: list[Node],
    others: list[tuple[float, float]],
    frame: LocalFrame | None,
    crs: str | None,
    *,
    is_local: bool,
    is_cut: bool,
) -> Raw:
    """The keys `terrain` and `terrain_error`. One that `is_cut` to the site is read whole."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    paths = [item for item in items if isinstance(item, Path)]
    if not paths or paths != items:
        return {}
    if unit not in (None, *UNITS):
        raise ValueError(f"terrain_unit: should be {' or '.join(UNITS)}, not {unit!r:.40}")
    from .reader import read_terrain

    places = np.array([*((node.x, node.y) for node in nodes), *others])
    room = max(LEAST_ROOM, ROOM * np.ptp(places, axis=0).max()) * (3 if is_cut else 1)
    box = np.array([places.min(0) - room, places.max(0) + room])
    with naming("terrain"):
        terrain, error = read_terrain(paths, box, frame, crs, unit and str(unit), is_local=is_local)
        _check_nodes(terrain, nodes, paths[0], has_unit=bool(unit))
    return {"terrain": terrain} | ({"terrain_error": error} if error else {})


def _check_nodes(terrain: Terrain, nodes: list[Node], path: Path, *, has_unit: bool) -> None:
    sites = np.array([(node.x, node.y) for node in nodes])
    outside = [
        node for node, is_over in zip(nodes, terrain.covers(sites), strict=True) if not is_over
    ]
    if len(outside) == len(nodes):
        raise ValueError(f"{path}: has no ground under any node")
    known: Array = terrain.corner + terrain.cell * np.argwhere(terrain.known[::2, ::2]) * 2
    furthest = max(FURTHEST, ROOM * np.ptp(sites, axis=0).max())
    for node in outside:
        if (distance := norm(known - [node.x, node.y]).min()) > furthest:
            raise ValueError(f"{path}: node {node.name!r} lies {distance / 1e3:.1f} km beyond it")
    if outside:
        log.warning(
            "%s: has no ground under %s; each is put at the nearest known elevation, "
            "and served from over known ground",
            path, listed(repr(node.name) for node in outside),
        )  # fmt: skip
    stated = np.array([np.nan if node.elevation is None else node.elevation for node in nodes])
    if (differs := abs(stated - terrain.at(sites)) > MISMATCH).any():
        in_feet = abs(stated - FOOT * terrain.at(sites))[differs] < MISMATCH
        if in_feet.all() and not has_unit:
            raise ValueError(
                f"{path}: beside the nodes' elevations it seems to be in feet; "
                "add `terrain_unit: ft`, or `m`"
            )
        names = (repr(node.name) for node, far in zip(nodes, differs, strict=True) if far)
        log.warning(
            "%s: is over %g m from the elevation of %s, and is used instead",
            path,
            MISMATCH,
            listed(names),
        )


def tell_of_heights(scenario: Scenario) -> None:
    ground, (_, high) = scenario.node_ground, scenario.heights
    if scenario.terrain:
        if scenario.terrain_error and np.isfinite(high):
            log.warning(
                "the terrain is resampled, so the flight keeps %g m further below max_height",
                scenario.terrain_error,
            )
        return
    if any(node.elevation is not None for node in scenario.nodes):
        log.warning(
            "the nodes' elevations span %.0f m, and heights are above %.0f m over sea level; "
            "the ground between the nodes is unknown, so give --terrain",
            np.ptp(ground), scenario.datum,
        )  # fmt: skip
    lowest = scenario.min_height or scenario.altitude
    if tall := [
        repr(n.name) for n, z in zip(scenario.nodes, ground, strict=True) if z + n.height >= lowest
    ]:
        log.warning("the antenna of %s is as high as the flight; put a zone round it", listed(tall))
