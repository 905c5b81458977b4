"""Which column of a table holds what, from its header."""

import re
import unicodedata
from typing import NamedTuple

NAME_WORDS = (
    *("name", "nom", "nombre", "label", "title", "station", "sensor", "node", "site", "id"),
    *("code", "sta", "device", "point"),
)
WORDS = {
    "latitude": ("latitude", "lat", "latitud", "lattitude", "breite", "breitengrad"),
    "longitude": ("longitude", "lon", "lng", "long", "longitud", "lange", "langengrad"),
    "x": ("x", "easting", "east"),
    "y": ("y", "northing", "north"),
    "weight": ("weight",),
    "tx_power": ("txpower",),
    "name": NAME_WORDS,
}
FILLERS = {"deg", "degrees", "dd", "dms", "decimal", "dec", "wgs", "84", "gps", "coord", "utm"}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}
COMPASS = {"n", "s", "e", "w", "north", "south", "east", "west"}


class Column(NamedTuple):
    at: int
    notes: frozenset[str]  # the header's other words, such as a unit or a hemisphere


def find_columns(header: list[str]) -> dict[str, Column]:
    """Empty unless the row names both coordinates."""
    if len(header) > 2000 or not any(len(cell) < 60 for cell in header):
        return {}
    titles = [_words(cell[:60]) for cell in header]
    matches = {key: _best_matches(titles, words) for key, words in WORDS.items()}
    axes = next(
        (pair for pair in (("latitude", "longitude"), ("x", "y")) if all(map(matches.get, pair))),
        None,
    )
    if axes is None or matches[axes[0]][0].at == matches[axes[1]][0].at:
        return {}
    for axis in axes:
        at = matches[axis][0].at
        if {"deg", "degrees"} & set(titles[at]) and {"min", "minutes"} & set([*titles, []][at + 1]):
            raise ValueError(f"{axis} is split over several columns; put each angle in one")
        if len(matches[axis]) > 1:
            twins = " and ".join(repr(header[column.at]) for column in matches[axis][:2])
            raise ValueError(f"columns {twins} could both be {axis}; rename or remove one")
    columns = {axis: matches[axis][0] for axis in axes}
    for key in ("name", "weight", "tx_power"):
        taken = {column.at for column in columns.values()}
        free = [column for column in matches[key] if column.at not in taken]
        if free and (key == "name" or free[0].notes <= {"w"}):
            columns[key] = free[0]
    return columns


def _words(title: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z]+|\d+", re.sub(r"([a-z])([A-Z])", r"\1 \2", plain).lower())
    return " ".join(words).replace("tx power", "txpower").split()


def _best_matches(titles: list[list[str]], wanted: tuple[str, ...]) -> list[Column]:
    """A title that is only the word, units aside, beats one in which it merely occurs."""
    ranked: dict[tuple[bool, int], list[Column]] = {}
    for at, words in enumerate(titles):
        for rank, word in enumerate(wanted):
            if word in words:
                notes = frozenset(words) - {word} - FILLERS
                plain = notes <= COMPASS | METRES.keys()
                if wanted is NAME_WORDS:
                    plain = notes <= {*NAME_WORDS, "no", "number"}
                    if not plain and word not in ("name", "id"):
                        continue
                ranked.setdefault((not plain, rank), []).append(Column(at, notes))
                break
    return ranked[min(ranked)] if ranked else []
