"""XLSX, XLS and ODS."""

import tempfile
from pathlib import Path

from .columns import may_be_header
from .confined import read_confined
from .features import Feature, Site, flattened
from .table import NO_HEADER, PREAMBLE, Row, read_rows


def read_spreadsheet(content: bytes, suffix: str, *, is_log: bool) -> Site:
    """Return the points of every visible sheet that has a table of positions."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, f"book{suffix}")).write_bytes(content)
        sheets = [sheet for sheet in read_confined("sheets", [str(file)]) if sheet[-1]]
    site = Site("a spreadsheet", is_log)
    for name, is_shown, numbered in sheets:
        where = f"sheet {name!r:.40}, row" if len(sheets) > 1 else "row"
        rows = [Row(f"{where} {number}", _as_text(cells)) for number, cells in numbered]
        has_numbers = any(isinstance(cell, float) for _, cells in numbered for cell in cells)
        if not (is_shown and _read_sheet(site, rows)) and has_numbers:
            flaw = "has no columns of positions" if is_shown else "is hidden"
            site.add(Feature(f"sheet {name!r:.40}", "flawed", flaw=flaw))
    if not site.is_table:
        raise ValueError(NO_HEADER)
    return site


def _as_text(cells: list[object]) -> list[str]:
    """A number is spelt so that no decimal mark in it can be taken for a separator."""
    texts = [text.strip() for text in flattened(dict(enumerate(cells))).values()]
    return [
        f"{text}0" if isinstance(cell, float) and len(text.partition(".")[2]) == 3 else text
        for cell, text in zip(cells, texts, strict=True)
    ]


def _read_sheet(site: Site, rows: list[Row]) -> bool:
    for at, (_, header) in enumerate(rows[:PREAMBLE]):
        # A title has the real header under it.
        is_title = any(
            may_be_header(c) and not any(map(str.isdigit, "".join(c))) and c != header
            for _, c in rows[at + 1 : at + 2]
        )
        if may_be_header(header) and not is_title:
            preamble = " ".join(cell for _, cells in rows[:at] for cell in cells)
            if read_rows(site, header, rows[at + 1 :], preamble):
                return True
    return False
