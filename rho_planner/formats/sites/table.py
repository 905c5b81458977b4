"""Nodes from CSV and other delimited text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...model.scenario import MAX_NODES
from ..numbers import HEMISPHERES, parse_angle, parse_number, tidy
from .columns import METRES, Column, find_columns
from .features import Features

DELIMITERS = ("\t", ";", ",", "|", " ")
TOTALS = ("total", "totals", "grand total", "sum", "summe", "mean", "average")
PREAMBLE = 100  # lines in which to look for the header
MAX_ROWS = 20 * MAX_NODES
Row = tuple[int, list[str]]  # line number, cells


def read_table(text: str) -> Features:
    lines = text.split("\n", PREAMBLE)
    for skipped, line in enumerate(lines[:PREAMBLE]):
        for delimiter in DELIMITERS:
            header = _header(line[:100_000], delimiter)
            if not (columns := find_columns(header)):
                continue
            body = "\n".join(lines[skipped + 1 :])
            rows = _rows(body, delimiter, skipped + 2)
            # A title such as "Sensors: lat, lon" has no numbers under it.
            if _has_numbers(next(_rows(body, delimiter, 0), None)):
                return _read_rows(list(islice(rows, MAX_ROWS)), header, columns, delimiter)
    if not text.strip():
        raise ValueError("the file is empty")
    raise ValueError(
        "no header with rows under it names the latitude and longitude (or x and y) columns, "
        "so their order is ambiguous; begin with a line such as name,latitude,longitude"
    )


def _header(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("#% ")
    if delimiter == " ":
        return re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?', line)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _has_numbers(row: Row | None) -> bool:
    if row is None or any(find_columns(_header(" ".join(row[1]), each)) for each in DELIMITERS):
        return False
    return bool(re.search(r"\d|^#", " ".join(row[1]))) or len(row[1]) > 1


def _rows(body: str, delimiter: str, first_line: int) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in enumerate(io.StringIO(body), first_line):
            if line.strip():
                yield number, [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        return
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield first_line + reader.line_num - 1, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise ValueError(f"line {first_line + reader.line_num - 1}: {error}") from None


def _read_rows(
    rows: list[Row], header: list[str], columns: dict[str, Column], delimiter: str
) -> Features:
    if len(rows) == MAX_ROWS:
        raise ValueError(f"{MAX_ROWS} rows or more; the limit is {MAX_NODES} nodes")
    features, axes = Features(), list(columns)[:2]
    hemisphere_at = {axis: _hemisphere_column(rows, columns[axis], axis) for axis in axes}
    _check_separators(rows, columns)
    for number, cells in rows:
        try:
            if any(re.search(r"\n.*\d[.,]\d.*\d[.,]\d", cell) for cell in cells):
                raise ValueError("a quote is not closed, and swallows the next row")
            if delimiter == " ":
                cells = _mend_spaces(cells, len(header), columns)
            if any(cells[len(header) :]):
                raise ValueError(
                    f"{len(cells)} values under {len(header)} headers; "
                    f"quote any that hold {delimiter!r}"
                )
            cells = cells + [""] * (len(header) - len(cells))
            if not any(cells[columns[axis].at] for axis in axes):
                if len(re.findall(r"\d[.,]\d", " ".join(cells))) > 1 and not any(cells[1:]):
                    raise ValueError(
                        f"the values are not separated by {delimiter!r} as in the header"
                    )
                features.skipped["row without a position"] += 1
            elif number == rows[0][0] and not re.search(r"\d", "".join(cells)):
                features.skipped["row of units"] += 1
            elif number == rows[-1][0] and cells[0].lower().rstrip(":") in TOTALS:
                features.skipped["row of totals"] += 1
            else:
                features.points.append(_point(cells, columns, hemisphere_at))
        except ValueError as error:
            if not (cells[0].startswith("#") or find_columns(cells) == columns):
                raise ValueError(f"line {number}: {error}") from None
            features.skipped["comment or repeated header"] += 1
    _check_metres(features.points)
    return features


def _point(
    cells: list[str], columns: dict[str, Column], hemisphere_at: dict[str, int | None]
) -> dict[str, Any]:
    point: dict[str, Any] = {}
    for key, (at, notes) in columns.items():
        text = cells[at]
        try:
            if key == "name":
                point[key] = " ".join(text.split()) if re.search(r"[\n\t]", text) else text
            elif key in HEMISPHERES:
                letter_at = hemisphere_at[key]
                point[key] = parse_angle(
                    text + (cells[letter_at] if letter_at is not None else ""), key
                )
                if notes & {"s", "w", "south", "west"} and not notes & {"n", "e", "north", "east"}:
                    point[key] = -abs(point[key])
            elif key in ("x", "y"):
                point[key] = parse_number(text) * next((METRES[n] for n in notes if n in METRES), 1)
            elif text:
                point[key] = parse_number(text)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    return point


def _hemisphere_column(rows: list[Row], column: Column, axis: str) -> int | None:
    """A column next to an angle that holds nothing but its N or S, E or W."""
    for at in (column.at + 1, column.at - 1) if axis in HEMISPHERES and column.at >= 0 else ():
        letters = {cells[at].upper() for _, cells in rows if 0 <= at < len(cells)} - {""}
        if letters and letters <= HEMISPHERES[axis].keys():
            return at
    return None


def _mend_spaces(cells: list[str], width: int, columns: dict[str, Column]) -> list[str]:
    """Where spaces separate the values, put back together a name that has spaces in it."""
    spare = len(cells) - width
    if spare > 0 and "name" in columns:
        at = columns["name"].at
        cells = [*cells[:at], " ".join(cells[at : at + spare + 1]), *cells[at + spare + 1 :]]
        places = [cells[column.at] for column in list(columns.values())[:2]]
        if "x" in columns or all(re.search(r"\d[.,]\d|°.*\d", place) for place in places):
            return cells
    if spare and len(cells) > 1:
        raise ValueError(
            f"{width + spare} values under {width} headers; separate them with commas or tabs"
        )
    return cells


def _check_separators(rows: list[Row], columns: dict[str, Column]) -> None:
    """In metres, 1,234 may be a little over one or over a thousand."""
    places = [columns[axis].at for axis in ("x", "y") if axis in columns]
    values = [
        (number, tidy(cells[at])) for number, cells in rows for at in places if at < len(cells)
    ]
    grouped = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
    proof = {
        found[1]
        for _, text in values
        if not re.fullmatch(grouped, text) and (found := re.fullmatch(r"[-+]?\d*([.,])\d+", text))
    }
    for number, text in values:
        if re.fullmatch(grouped, text) and ("," in text) != ("," in proof):
            raise ValueError(
                f"line {number}: {text!r} is ambiguous: "
                "write it with a decimal point and no thousands separator"
            )


def _check_metres(points: list[dict[str, Any]]) -> None:
    places = {(point["x"], point["y"]) for point in points if "x" in point}
    spread = [max(values) - min(values) for values in zip(*places, strict=True)]
    if (
        len(places) > 1
        and max(spread) < 2
        and max(abs(value) for place in places for value in place) <= 180
    ):
        raise ValueError(
            "x and y look like degrees, not metres; name the columns longitude and latitude"
        )
