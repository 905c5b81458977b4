"""Features' names, from a table's columns or their properties."""

import re
import unicodedata
from collections import defaultdict

from .features import Feature, Site
from .units import (
    words_of,
)

OWN_NAMES = ("name", "nom", "nombre", "nome", "naam", "navn", "bezeichnung")
NAME_WORDS = (
    *OWN_NAMES,
    *("label", "title", "station", "sensor", "node", "site", "logger", "id", "identifier"),
    *("code", "sta", "device", "point"),
)
REMARKS = {"note", "notes", "comment", "comments", "remarks", "description", "desc", "role"}


def clean_name(text: str) -> str:
    """Return a name on one line, without what only a terminal would understand."""
    text = re.sub(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]", "", text)
    text = " ".join(text.split()) if re.search(r"[^\S ]", text) else text.strip()
    return unicodedata.normalize("NFC", text)


def give_names(site: Site, features: list[Feature]) -> None:
    """Name features by the title that most says so, or the first column of distinct words."""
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
