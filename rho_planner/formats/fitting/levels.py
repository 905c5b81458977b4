"""The signal levels in a log, and the node that each is of."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...model.plausibility.readings import is_saturated, lacks_its_sign, markers_in, rises_with
from ...model.scenario import Scenario
from ...model.values import Array, norm
from ..numbers import parse_number
from ..sites.features import Site, naming
from ..sites.names import NAME_WORDS, clean_name
from ..sites.notes import listed
from ..sites.units import is_missing, split_unit, words_of
from .positions import AT_A_NODE, ENDS, Track, nodes_at

MEASURES = {"snr": "snr", "sinr": "snr", "rssi": "rssi", "dbm": "rssi"}
UNITS = ("db", "dbm")
WEAK = -60.0  # a median below this, under a bare name, is a power and no snr
MOST_READINGS = 2_000_000


class Levels(NamedTuple):
    """The readings of a log: the row, the node and the snr of each."""

    rows: Array
    nodes: Array
    snr_db: Array


def levels_in(site: Site, track: Track, scenario: Scenario) -> Levels:
    """Return a log's readings. Each row is of one node, or each node has a column."""
    columns = _columns_of_nodes(track, scenario)
    nodes = None if columns else _nodes_of_rows(site, track, scenario)
    measured = [title for title in track.titles if {"snr", "sinr", "rssi"} & set(words_of(title))]
    if nodes is None and not columns and len(scenario.nodes) == 1:
        nodes = np.zeros(len(track.rows), int)
    if nodes is not None and measured:
        return _of_rows(site, track, scenario, nodes, measured)
    if len(columns) * len(track.rows) > MOST_READINGS:
        raise ValueError(f"more than the limit of {MOST_READINGS} readings; keep only part of them")
    found = [
        _read(site, track, scenario, np.full(len(track.rows), node), title)
        for node, title in columns.items()
    ]
    nothing = Levels(*np.zeros((3, 0), int))
    return Levels(*map(np.concatenate, zip(nothing, *found, strict=True)))


def _of_rows(
    site: Site, track: Track, scenario: Scenario, nodes: Array, titles: list[str]
) -> Levels:
    """From the snr, unless it stops rising while an RSSI beside it goes on."""
    snr, rssi = (
        next(
            (t for t in titles if ("rssi" in words_of(t)) == is_rssi and any(track.column(t))), None
        )
        for is_rssi in (False, True)
    )
    title = snr or rssi or titles[0]
    if snr and rssi and is_saturated(*(_numbers(site, track, each) for each in (snr, rssi))):
        site.notes.append(f"{snr!r:.40} is clipped at a ceiling, so {rssi!r:.40} is used")
        title = rssi
    return _read(site, track, scenario, nodes, title)


def _nodes_of_rows(site: Site, track: Track, scenario: Scenario) -> Array | None:
    """The number of each row's node, or −1: by its name, or else by the other end's position."""
    numbers, named = {node.name: k for k, node in enumerate(scenario.nodes)}, {}
    for title in track.titles:
        if (words := set(words_of(title))) and words <= {*NAME_WORDS, *ENDS, "short", "long"}:
            number_of = cache(lambda cell: numbers.get(clean_name(cell), -1))
            found = np.array([number_of(cell) for cell in track.column(title)])
            # A bare `id` may count the rows.
            if words & {"name", *ENDS} or (found >= 0).mean() > 0.05:
                named[title] = found
    best = max(named, key=lambda title: (named[title] >= 0).sum(), default=None)
    nodes = named[best] if best else None
    if (ends := track.other_ends) is not None:
        placed = nodes_at(ends, scenario)
        nodes = placed if nodes is None else np.where(nodes >= 0, nodes, placed)
        _check_ends(site, ends, nodes, scenario)
    if nodes is not None and (strangers := np.flatnonzero(nodes < 0)).size:
        cells = track.column(best) if best else [row.where for row in track.rows]
        site.skipped["row whose node is not in the scenario"] += [
            repr(cells[k][:50]) if best else cells[k] for k in strangers
        ]
    return nodes


def _check_ends(site: Site, ends: Array, nodes: Array, scenario: Scenario) -> None:
    for number in np.unique(nodes[nodes >= 0]):
        node = scenario.nodes[number]
        apart = norm(ends[(nodes == number) & ~np.isnan(ends[:, 0])] - [node.x, node.y])
        if apart.size and np.median(apart) > AT_A_NODE:
            site.notes.append(
                f"it has {node.name!r} {np.median(apart):.0f} m from where the scenario has it, "
                "which is used; correct the scenario if the log is right"
            )


def _columns_of_nodes(track: Track, scenario: Scenario) -> dict[int, str]:
    numbers = {words_of(node.name): k for k, node in enumerate(scenario.nodes)}
    columns: dict[int, str] = {}
    for title in track.titles:
        rest = tuple(
            w for w in words_of(title.replace("dB", " db")) if w not in (*MEASURES, *UNITS)
        )
        node = numbers.get(words_of(title), numbers.get(rest))
        if node is not None and rest and not set(rest) <= {*NAME_WORDS, *ENDS}:
            columns.setdefault(node, title)
    return columns


def _read(site: Site, track: Track, scenario: Scenario, nodes: Array, title: str) -> Levels:
    values = _numbers(site, track, title, nodes >= 0)
    rows = np.flatnonzero(~np.isnan(values))
    gaps = np.flatnonzero(np.isnan(values) & (nodes >= 0))
    site.skipped[f"row without a reading in {title!r:.40}"] += [track.rows[k].where for k in gaps]
    if not rows.size:
        return Levels(rows, rows, values[rows])
    sites = np.array([(node.x, node.y) for node in scenario.nodes])
    values, distances = values[rows], norm(track.places[rows] - sites[nodes[rows]])
    with naming(f"{title!r:.40}"):
        is_rssi = _is_rssi(title, values, distances)
        if is_rssi and lacks_its_sign(values, distances):
            site.notes.append(f"{title!r:.40} is taken as dBm without the minus sign")
            values = np.where(np.isin(values, (0, 255)), values, -values)
        markers = markers_in(values, is_rssi=is_rssi)
    which = listed(f"{value:g}" for value in np.unique(values[markers]))
    site.skipped[f"marker for no reading ({which})"] += [track.rows[k].where for k in rows[markers]]
    site.columns.append(f"{'rssi' if is_rssi else 'snr'} from {title!r:.40}")
    rows, snr = rows[~markers], values[~markers] - scenario.radio.noise_dbm * is_rssi
    return Levels(rows, nodes[rows], snr)


def _is_rssi(title: str, values: Array, distances: Array) -> bool:
    if said := [MEASURES[w] for w in words_of(title.replace("dB", " db")) if w in MEASURES]:
        return said[0] == "rssi"
    typical = float(np.median(values))
    return typical < WEAK or (typical > -WEAK and rises_with(values, distances))


def _numbers(site: Site, track: Track, title: str, wanted: Array | None = None) -> Array:
    """NaN for a gap. What is no number is an error in the rows that are `wanted`."""

    @cache
    def read(cell: str) -> float:
        number = split_unit(cell.lower(), UNITS)[0]
        return np.nan if is_missing(cell) else parse_number(number, site.decimal_mark)

    values = np.full(len(track.rows), np.nan)
    for k, cell in enumerate(track.column(title)):
        try:
            values[k] = read(cell) if wanted is None or wanted[k] else np.nan
        except ValueError as error:
            if wanted is not None:
                raise ValueError(f"{track.rows[k].where}: {title:.40}: {error}") from None
    return values
