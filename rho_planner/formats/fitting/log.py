"""Reads a log: the aircraft's positions as in a node file, each with one or more readings."""

from pathlib import Path

import numpy as np

from ...model.link_fit import Readings
from ...model.scenario import MAX_SPAN, Scenario
from ...model.values import Array, at_height, norm
from ...model.world import World
from ..geodesy import LocalFrame
from ..numbers import parse_number
from ..sites.features import Feature, Site, naming
from ..sites.notes import counted, tell
from ..sites.reader import read_site
from ..sites.systems import LOCAL, name_of, system_of, to_degrees
from ..sites.units import METRES, is_missing, length, split_unit, words_of
from ..text import blaming

FEWEST = 30  # readings
MEASURES = {"snr": "snr", "sinr": "snr", "rssi": "rssi", "dbm": "rssi"}
UNITS = ("db", "dbm")
WEAK = -60.0  # a median below this, under a bare name, is a power and no snr


def read_log(path: Path, scenario: Scenario, crs: str | None) -> Readings:
    """Raises BadInputError."""
    with blaming(path):
        site = read_site(path, "nodes")
        for feature in site.features:
            if feature.kind != "point":
                site.skipped["row without a position"].append(feature.where)
        rows = [f for f in site.features if f.kind == "point" and (f.rings[0].any() or not f.crs)]
        if not rows:
            raise ValueError("holds no positions")
        system = system_of(rows[0], None if crs == LOCAL else crs)
        places = _places(rows, system, scenario)
        positions = at_height(places, _heights(site, rows, places, scenario))
        found = _by_node(site, rows, scenario) or _by_column(site, rows, scenario)
        if len(found) < FEWEST:
            raise ValueError(
                f"holds {len(found)} readings of the scenario's nodes, and {FEWEST} are needed: "
                "in the columns node and snr_db or rssi_dbm, or in a column named after each node"
            )
        row, node, snr = np.array(sorted(found)).T
        tell(path, site, counted(len(found), "reading"), [name_of(system)], places)
        return Readings(
            positions[row.astype(int)], node.astype(int), snr - scenario.radio.snr_gap_db
        )


def _places(rows: list[Feature], system: str | None, scenario: Scenario) -> Array:
    places = np.vstack([row.rings[0] for row in rows])
    if system and not scenario.origin:
        raise ValueError("is in degrees, so the scenario needs an origin, or nodes in degrees")
    if system and scenario.origin:
        places = LocalFrame(scenario.origin).to_metres(to_degrees(places, system, rows[0].unit))
    else:
        places = places * (rows[0].unit or 1.0)
    if (away := norm(places - [scenario.nodes[0].x, scenario.nodes[0].y])).max() > 2 * MAX_SPAN:
        raise ValueError(
            f"{rows[np.argmax(away)].where}: is {away.max() / 1e3:.0f} km from the nodes"
        )
    return np.asarray(places)


def _heights(site: Site, rows: list[Feature], places: Array, scenario: Scenario) -> Array:
    """Each row's z."""
    headroom, datum = World.of(scenario).headroom, scenario.datum
    ground = headroom.ground.at(places) if headroom else np.zeros(len(places))
    for title in rows[0].attributes:
        words = set(words_of(title)) - METRES.keys() - {"in", "above", "level"}
        sea, over = (
            words & {"elevation", "ele", "amsl", "msl", "asl", "sea"},
            words & {"height", "agl", "ground"},
        )
        if not words or words - sea - over - {"z", "alt", "altitude"}:
            continue
        values = np.zeros(len(rows))
        for k, row in enumerate(rows):
            with naming(f"{row.where}: {title:.40}"):
                values[k] = length(
                    row.attributes.get(title, ""), words_of(title), site.decimal_mark
                )
        if datum is None and sea:
            raise ValueError(f"{title!r:.40} is above the sea, so the nodes need their elevation")
        base: Array | float
        is_bare = not over and words != {"z"}
        if datum is not None and (sea or (is_bare and np.median(values - datum - ground) > 0)):
            base, meaning = -datum, "above the sea"
        elif over:
            base, meaning = ground, "above the ground"
        else:
            base, meaning = (
                (ground[0], "above its first position")
                if is_bare and scenario.terrain
                else (0, "as z")
            )
        site.columns.append(f"heights from {title!r:.40}, {meaning}")
        return np.asarray(values + base)
    if scenario.is_height_free:
        raise ValueError(
            "has no column of heights (z, height or altitude), and the scenario's is free"
        )
    return ground + scenario.altitude


def _by_node(site: Site, rows: list[Feature], scenario: Scenario) -> list[tuple[int, int, float]]:
    """Row, node and snr, where each row names its node."""
    titled = [(set(words_of(title)), title) for title in rows[0].attributes]
    named = [
        title for words, title in titled if "node" in words and words <= {"node", "name", "id"}
    ]
    values = [
        (title, "rssi" if "rssi" in words else "snr")
        for words, title in titled
        if words & {"snr", "sinr", "rssi"}
    ]
    if not (named and values):
        return []
    title, measure = min(values, key=lambda value: value[1] != "snr")
    numbers, found, strangers = {node.name: k for k, node in enumerate(scenario.nodes)}, [], []
    for k, row in enumerate(rows):
        if (name := row.attributes.get(named[0], "")) not in numbers:
            strangers.append(name)
        elif (value := _value(site, row, title)) is not None:
            found.append((k, numbers[name], value - scenario.radio.noise_dbm * (measure == "rssi")))
    site.skipped["node that is not in the scenario"] += [
        repr(name[:50]) for name in dict.fromkeys(strangers)
    ]
    site.columns.append(f"{measure} from {title!r:.40}")
    return found


def _by_column(site: Site, rows: list[Feature], scenario: Scenario) -> list[tuple[int, int, float]]:
    """The same, where each node has a column."""
    numbers, found = {words_of(node.name): k for k, node in enumerate(scenario.nodes)}, []
    for title in rows[0].attributes:
        words = words_of(title.replace("dB", " db"))
        name = (
            words_of(title)
            if words_of(title) in numbers
            else tuple(w for w in words if w not in (*MEASURES, *UNITS))
        )
        if (node := numbers.pop(name, None)) is None:
            continue
        values = {
            k: value
            for k, row in enumerate(rows)
            if (value := _value(site, row, title)) is not None
        }
        guess = "rssi" if values and np.median(list(values.values())) < WEAK else "snr"
        measure = next((MEASURES[word] for word in words if word in MEASURES), guess)
        found += [
            (k, node, v - scenario.radio.noise_dbm * (measure == "rssi")) for k, v in values.items()
        ]
        site.columns.append(f"{measure} from {title!r:.40}")
    return found


def _value(site: Site, row: Feature, title: str) -> float | None:
    if is_missing(text := row.attributes.get(title, "")):
        return None
    with naming(f"{row.where}: {title:.40}"):
        value = parse_number(split_unit(text.lower(), UNITS)[0], site.decimal_mark)
        if not abs(value) < 300:
            raise ValueError(f"{value:g} is no level in dB")
    return value
