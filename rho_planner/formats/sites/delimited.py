"""CSV and other delimited text, as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from .aligned import read_aligned
from .columns import may_be_header
from .features import MAX_LOG_ROWS, MAX_ROWS, Site, naming
from .names import NAME_WORDS
from .table import COMMENT, NO_HEADER, PREAMBLE, Row, read_rows
from .units import unit_in, words_of

DELIMITERS = ("\t", ";", ",", "|", " ")
SIGN = re.compile(r"^\s*(#+|%+|!|//|\*|;(?=[^;]*$))(?![,;\t|]) *")  # of a comment
MOST_TRIES = 8  # at a header: each reads the whole file


def read_delimited(text: str, *, is_log: bool) -> Site:
    """Return the points of a CSV or other delimited text. Raises ValueError."""
    lines, first_error = text.split("\n", PREAMBLE), None
    for number, delimiter, header in islice(_headers(lines[:PREAMBLE]), MOST_TRIES):
        site, body = Site("a table", is_log), "\n".join(lines[number:])
        sign = SIGN.match(line := lines[number - 1][:100_000])
        blanked = " " * sign.end() + line[sign.end() :] if sign else line
        try:
            if is_log or delimiter == " ":  # in which a row is one line
                site.check_rows(sum(1 for _ in re.finditer(r"\S.*", body)))
            if delimiter == " " and (aligned := read_aligned(blanked, body, number + 1)):
                header, rows = aligned
            else:
                found = islice(
                    _rows(body, delimiter, number + 1), MAX_LOG_ROWS + 1 if is_log else MAX_ROWS
                )
                rows = [_checked(row, header, delimiter) for row in found]
            preamble = "\n".join(lines[: number - 1])[:10_000]
            if read_rows(site, header, rows, preamble, sign[1][0] if sign else ""):
                return site
        except ValueError as error:
            # Only a title, such as "Sensors: lat, lon", has the real header under it.
            if not any(later > number for later, _, _ in _headers(lines[: number + 8])):
                raise first_error or error from None
            first_error = first_error or error
    is_bare = "\n" not in text.strip() and any(_headers(lines[:1]))
    raise first_error or ValueError("has a header, but no rows" if is_bare else NO_HEADER)


def _headers(lines: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Line number, delimiter and titles of each line that might be the header."""
    for number, line in enumerate(lines, 1):
        line = SIGN.sub("", line[:100_000])
        found = []
        for delimiter in DELIMITERS[:-1]:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error:
                continue
            if len(cells) > 1:
                found.append((delimiter, [cell.strip() for cell in cells]))
        found.sort(key=lambda pair: -len(pair[1]))
        if not found or len(found[0][1]) < 3:
            found.append((" ", re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]{0,40}[)\]])?', line)))
        yield from ((number, *each) for each in found if may_be_header(each[1]))


def _rows(body: str, delimiter: str, first_line: int) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in enumerate(io.StringIO(body), first_line):
            if line.strip():
                cells = re.findall(r'"[^"]*"|\S+', line[:100_000])
                yield Row(f"line {number}", [cell.strip('"') for cell in cells])
        return
    reader, number = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True), 0
    try:
        for cells in reader:
            if any(cell.strip(" -:") for cell in cells):
                yield Row(f"line {first_line + number}", [cell.strip() for cell in cells])
            number = reader.line_num
    except csv.Error as error:
        raise ValueError(f"line {first_line + number}: {error}") from None


def _checked(row: Row, header: list[str], delimiter: str) -> Row:
    """With one cell under each title, or an error: values that have slid would be misread."""
    cells = row.cells
    if COMMENT.match(cells[0]):
        return Row(row.where, cells[: len(header)])
    with naming(row.where):
        if any(
            delimiter in cell and len(re.findall(r"\d[.,]\d", cell.partition("\n")[2])) > 1
            for cell in cells
        ):
            raise ValueError("a quote is not closed, and swallows the next row")
        if delimiter == " ":
            cells = _mend_spaces(cells, header)
        if any(cells[len(header) :]):
            raise ValueError(
                f"{len(cells)} values under {len(header)} headers; "
                f"quote any that hold {delimiter!r}"
            )
        if len(header) > 1 and not any(cells[1:]) and len(re.findall(r"\d[.,]\d", cells[0])) > 1:
            raise ValueError(f"the values are not separated by {delimiter!r} as in the header")
    return Row(row.where, cells[: len(header)])


def _mend_spaces(cells: list[str], header: list[str]) -> list[str]:
    """Where spaces separate the values, put back together a name that has spaces in it."""
    spare = len(cells) - len(header)
    named = [at for at, title in enumerate(header) if unit_in(words_of(title), NAME_WORDS)]
    if spare > 0 and named:
        at = named[0]
        name, rest = cells[at : at + spare + 1], [*cells[:at], *cells[at + spare + 1 :]]
        is_word = re.search(r"[^\W\d]", name[0]) and not re.search(r"\d[.,]\d", " ".join(name[1:]))
        # Whole numbers could as well be the degrees, minutes and seconds of an angle.
        is_whole = name[-1].isdigit() and not any(re.search(r"\d[.,]\d", cell) for cell in rest[:2])
        if is_word and not (is_whole and "lat" in " ".join(header).lower()):
            return [*cells[:at], " ".join(name), *cells[at + spare + 1 :]]
    if spare and len(cells) > 1:
        raise ValueError(
            f"{len(cells)} values under {len(header)} headers; separate them with commas or tabs"
        )
    return cells
