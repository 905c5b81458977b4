"""Where the aircraft was in each row of a log and, in a range test, where the other end was."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...model.scenario import MAX_SPAN, Scenario
from ...model.values import Array, norm
from ..geodesy import LocalFrame
from ..numbers import parse_number
from ..sites.columns import Axis, Table, angle_reader, find_axes
from ..sites.features import Feature, Site
from ..sites.systems import DEGREES, LOCAL, system_of, to_degrees

AT_A_NODE = 100.0  # m
ENDS = {"sender", "tx", "transmitter", "source", "src", "from", "rx", "receiver", "gateway", "gw"}
ENDS |= {"node", "station", "base", "remote"}


class Track(NamedTuple):
    """The rows of a log, and the aircraft's place in each."""

    rows: list[Feature]
    places: Array  # (R, 2) m
    system: str | None
    other_ends: Array | None = None  # (R, 2) m; NaN where a row has none
    other_words: frozenset[str] = frozenset()  # that mark that end's columns, as `sender`

    def column(self, title: str) -> list[str]:
        """Return each row's text under a title."""
        return [row.attributes.get(title, "") for row in self.rows]

    @property
    def titles(self) -> list[str]:
        """The titles of the log's other columns."""
        return list(self.rows[0].attributes)


def positions_in(site: Site, scenario: Scenario, crs: str | None) -> Track:
    """Return a log's rows with their places in the scenario's metres."""
    rows, crs = [], None if crs == LOCAL else crs
    for feature in site.features:
        if feature.kind != "point":
            site.skipped["row without a position"].append(feature.where)
        elif (feature.crs or crs) and not feature.rings[0].any():
            site.skipped["row at 0,0, which has no fix"].append(feature.where)
        else:
            rows.append(feature)
    if not rows:
        raise ValueError("holds no positions")
    system = system_of(rows[0], crs)
    places = _in_metres(np.vstack([row.rings[0] for row in rows]), rows[0], system, scenario)
    if (away := norm(places - [scenario.nodes[0].x, scenario.nodes[0].y])).max() > 2 * MAX_SPAN:
        raise ValueError(
            f"{rows[np.argmax(away)].where}: is {away.max() / 1e3:.0f} km from the nodes"
        )
    return _with_other_ends(site, Track(rows, places, system), scenario)


def nodes_at(places: Array, scenario: Scenario) -> Array:
    """Return the number of the node at each place, or −1."""
    tree = KDTree([(node.x, node.y) for node in scenario.nodes])
    distances, nearest = tree.query(np.nan_to_num(places, nan=1e12))
    return np.where(distances < AT_A_NODE, nearest, -1)


def _in_metres(places: Array, like: Feature, system: str | None, scenario: Scenario) -> Array:
    if not system:
        return places * (like.unit or 1.0)
    if not scenario.origin:
        raise ValueError("is in degrees, so the scenario needs an origin, or nodes in degrees")
    return LocalFrame(scenario.origin).to_metres(to_degrees(places, system, like.unit))


def _with_other_ends(site: Site, track: Track, scenario: Scenario) -> Track:
    table = Table(track.titles, [[*row.attributes.values()] for row in track.rows])
    axes = None
    with suppress(ValueError):  # yet more positions, which are of no use
        axes = find_axes(table) if site.is_table else None
    if not axes or not axes[0].words & ENDS or (axes[0].key == "x") == _is_in_degrees(track):
        return track
    given = np.column_stack([_coordinates(site, table, axis) for axis in axes])
    known = ~np.isnan(given).any(1) & (given.any(1) | (not track.system))
    others = np.full(given.shape, np.nan)
    if known.any():
        others[known] = _in_metres(given[known], track.rows[0], track.system, scenario)
    own, theirs = (np.mean(nodes_at(each, scenario) >= 0) for each in (track.places, others))
    if own > 0.9 > 2 * theirs:
        raise ValueError(
            f"{table.header[axes[0].at[0]]!r:.40} is away from the nodes, but hardly moves, while "
            "the other position is at them; check which end of the link flew"
        )
    return track._replace(other_ends=others, other_words=axes[0].words & ENDS)


def _is_in_degrees(track: Track) -> bool:
    return str(track.rows[0].crs).startswith(DEGREES)


def _coordinates(site: Site, table: Table, axis: Axis) -> Array:
    values, angle = np.full(len(table.rows), np.nan), angle_reader(table, axis)
    for k, cells in enumerate(table.rows):
        with suppress(ValueError):
            is_length = axis.key in ("x", "y")
            values[k] = (
                parse_number(cells[axis.at[0]], site.decimal_mark) if is_length else angle(cells)
            )
    return values
