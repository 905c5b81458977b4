"""Names, weights, powers, radii and heights, from a table's columns or a feature's properties."""

import re
import unicodedata
from collections import defaultdict
from typing import Any

from ..numbers import parse_number
from .features import Feature, Site, naming
from .units import (
    METRES,
    WATTS,
    height,
    is_missing,
    length,
    split_unit,
    unit_in,
    words_of,
)

OWN_NAMES = ("name", "nom", "nombre", "nome", "naam", "navn", "bezeichnung")
NAME_WORDS = (
    *OWN_NAMES,
    *("label", "title", "station", "sensor", "node", "site", "logger", "id", "identifier"),
    *("code", "sta", "device", "point"),
)
REMARKS = {"note", "notes", "comment", "comments", "remarks", "description", "desc", "role"}
RADII = {"radius", "radii", "rayon", "raggio", "raio", "straal", "buffer", "proximity"}
DIAMETERS = {"diameter", "diam", "durchmesser"}
SHORT_RADII = {"r", "rad", "radio", "range"}  # only on their own, or with a unit
UNIT_WORDS = {"unit", "units", "uom"}
FLOORS, CEILINGS = {"floor", "lower"}, {"ceiling", "upper"}
EXCLUDED = re.compile(
    r"\b(no ?fly|no flight|no go|nfz|exclu[ds]\w*|keep ?out|"
    r"forbidden|prohibited|restricted|obstacles?)\b"
)
INCLUDED = re.compile(r"geofence|inclusion( (zone|area))?|keep ?in")


def flattened(properties: Any, prefix: str = "") -> dict[str, str]:
    """Properties as text, with those of a nested object under longer titles."""
    flat: dict[str, str] = {}
    for key, value in (properties or {}).items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = value[0].get("text", "")  # ED-318 gives a name in several languages
        if isinstance(value, dict) and prefix.count(" ") < 2:
            flat |= flattened(value, f"{prefix}{key} ")
        elif isinstance(value, float) and value.is_integer():
            flat[f"{prefix}{key}"] = str(int(value))
        elif isinstance(value, str | int | float | None):
            flat[f"{prefix}{key}"] = "" if value is None else str(value)
    return flat


def clean_name(text: str) -> str:
    """On one line, and without what only a terminal would understand."""
    text = re.sub(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]", "", text)
    text = " ".join(text.split()) if re.search(r"[^\S ]", text) else text.strip()
    return unicodedata.normalize("NFC", text)


def give_names(site: Site, features: list[Feature]) -> None:
    """From the title that most says so; failing that, from the first column of distinct words."""
    columns: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for feature in features:
        for title, value in feature.attributes.items():
            if value.strip():
                columns[title][feature.where] = value
    ranked = [(_rank(title, list(values.values())), title) for title, values in columns.items()]
    titles = [title for rank, title in sorted(ranked, key=lambda pair: pair[0]) if rank[0] < 4]
    # A row of a table has the same columns as the rest; a feature may have its own.
    used: dict[str, None] = {}
    for feature in features:
        own = next((title for title in titles[:20] if title in feature.attributes), None)
        if own is not None and not feature.name:
            feature.name, used[own] = feature.attributes[own], None
        feature.name = clean_name(feature.name)
    site.columns[:0] = [f"names from {title!r:.40}" for title in list(used)[:1]]


def _rank(title: str, values: list[str]) -> tuple[int, bool, int]:
    words, is_distinct = words_of(title), len(set(values)) > 0.8 * len(values)
    known = [NAME_WORDS.index(word) for word in words if word in NAME_WORDS]
    is_plain = set(words) <= {*NAME_WORDS, "no", "number", "feature"}
    if known and (is_plain or {"id", *OWN_NAMES} & set(words)):
        is_own = is_plain and min(known) < len(OWN_NAMES)
        return 0 if is_own else 1 if is_distinct else 3, not is_plain, min(known)
    are_words = all(
        re.search(r"[^\W\d_]", value)
        and not re.match(r"\d{4}-\d\d-\d\d|[-+]?[\d.,]+(e[-+]?\d+| \w+)$", value)
        for value in values
    )
    is_name = len(set(values)) == len(values) and are_words and not REMARKS & set(words)
    return 2 if is_name else 4, True, 0


def node_values(site: Site, features: list[Feature]) -> list[dict[str, float]]:
    """The `weight` and `tx_power` of each."""
    values: list[dict[str, float]] = [{} for _ in features]
    for title in dict.fromkeys(title for feature in features for title in feature.attributes):
        words, cells = words_of(title), [feature.attributes.get(title, "") for feature in features]
        if not (key := _node_key(words)) or all(map(is_missing, cells)):
            continue
        if key == "weight" and not any(re.fullmatch(r"[-+\d.,eE ]+", cell) for cell in cells):
            site.notes.append(f"{title!r:.40} holds no plain numbers, so it is left alone")
            continue
        unit = unit_in(words, WATTS)
        for feature, cell, found in zip(features, cells, values, strict=True):
            if not is_missing(cell):
                with naming(f"{feature.label}: {title:.40}"):
                    if key in found:
                        raise ValueError(f"{key} is given twice")
                    found[key] = (
                        parse_number(cell, site.decimal_mark)
                        if key == "weight"
                        else _watts(site, cell, unit)
                    )
        gaps = [
            f.short_label
            for f, cell in zip(features, cells, strict=True)
            if cell and is_missing(cell)
        ]
        site.skipped[f"{key} that is missing"] += gaps
        site.columns.append(f"{key} from {title!r:.40}" + (f" in {unit}" if unit else ""))
    return values


def _node_key(words: tuple[str, ...]) -> str | None:
    rest = set(words) - {"in", "node"}
    if rest == {"weight"}:  # with a unit it is a mass
        return "weight"
    sending = {"tx", "transmit", "transmitter", "transmission", "txpower", "ptx"}
    is_power = rest & {"power", "pwr", "txpower", *WATTS}
    fits = rest & sending and is_power and rest <= {*sending, "power", "pwr", *WATTS}
    return "tx_power" if fits else None


def _watts(site: Site, text: str, title_unit: str | None) -> float:
    number, unit = split_unit(text, WATTS)
    value, unit = parse_number(number, site.decimal_mark), unit or title_unit
    if unit is None and value <= 0:
        raise ValueError(f"{value:g} is no power in watts; for dBm, name the column tx_power_dbm")
    doubt = "tx_power has no unit, so it is read as watts; for dBm, name it tx_power_dbm"
    if unit is None and value > 2 and doubt not in site.notes:
        site.notes.append(doubt)
    return WATTS[unit or "w"](value)


def describe_zone(site: Site, feature: Feature, *, is_fence: bool) -> None:
    """Fill in its radius, heights and side, where its format has not.

    Only in a file that `is_fence` does a name make a fence: a zone may be called geofence too.
    """
    titled = [(words_of(title), title, text) for title, text in feature.attributes.items()]
    units = [word for words, _, text in titled if _is_radius_unit(words) for word in words_of(text)]
    lacking = None
    for words, title, text in titled:
        if is_missing(text) and feature.kind == "point" and RADII & set(words):
            lacking = title
        if is_missing(text) or UNIT_WORDS & set(words):
            continue
        if share := _radius_share(words):
            # A polygon has its size anyway, and a `radio` may be no Spanish radius.
            is_word = SHORT_RADII & set(words) and not text[0].isdigit()
            try:
                radius = share * length(text, [*words, *units], site.decimal_mark)
            except ValueError as error:
                if feature.kind == "polygon" or is_word:
                    continue
                raise ValueError(f"{title:.40}: {error}") from None
            feature.radius = radius if feature.radius is None else max(radius, feature.radius)
            if (said := f"radii from {title!r:.40}") not in site.columns:
                site.columns.append(said)
        elif FLOORS & set(words):
            feature.floor = feature.floor or height(text, words)
        elif CEILINGS & set(words):
            feature.ceiling = feature.ceiling or height(text, words)
    if lacking and feature.radius is None:
        raise ValueError(f"{lacking:.40}: has no value")
    if feature.inclusion is None:
        roles = [text for words, _, text in titled if words in (("role",), ("type",), ("folder",))]
        said_of_it = [" ".join(words_of(text)) for text in (feature.name, *roles)]
        if (role := feature.attributes.get("role")) in ("geofence", "no-fly"):
            feature.inclusion = role == "geofence"
        elif any(map(EXCLUDED.search, said_of_it)):
            feature.inclusion, feature.is_named_a_zone = False, True
        elif is_fence and INCLUDED.fullmatch(said_of_it[0]):
            feature.inclusion = True


def _is_radius_unit(words: tuple[str, ...]) -> bool:
    return bool(UNIT_WORDS & set(words)) and set(words) <= UNIT_WORDS | RADII | DIAMETERS


def _radius_share(words: tuple[str, ...]) -> float:
    """What part of this column's value is the radius; 0 if it is none."""
    rest = set(words) - METRES.keys() - {"in"}
    if rest & RADII or (rest and rest <= SHORT_RADII) or any(w.endswith("radius") for w in rest):
        return 1.0
    return 0.5 if rest & DIAMETERS else 0.0
