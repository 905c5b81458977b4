"""Columns that are lined up with spaces, so that a title or a value may hold single ones."""

import re
from itertools import pairwise

import numpy as np

from .table import COMMENT, Row

CELL = re.compile(r"\S+(?: \S+)*")
RULE = re.compile(r"[-=_+: ]*")
WIDEST = 1000  # characters in a line


def read_aligned(header: str, body: str, first_line: int) -> tuple[list[str], list[Row]] | None:
    """Return the titles and the rows. None if the lines are not lined up with the header."""
    if len(titles := list(CELL.finditer(header))) < 2 or "\t" in header or '"' in header + body:
        return None
    numbered = [
        (f"line {number}", line.rstrip())
        for number, line in enumerate(body.split("\n"), first_line)
        if not RULE.fullmatch(line)
    ]
    lines = [line for _, line in numbered if not COMMENT.match(line.lstrip())]
    if not lines or max(map(len, [header, *lines])) > WIDEST:
        return None
    cuts = _cuts(header, titles, lines)
    if not cuts and any(len(CELL.findall(line)) != len(titles) for line in lines):
        return None

    def cells(line: str) -> list[str]:
        spans = pairwise([0, *(cuts or ()), WIDEST])
        return [line[start:end].strip() for start, end in spans] if cuts else CELL.findall(line)

    return cells(header), [Row(where, cells(line)) for where, line in numbered]


def _cuts(header: str, titles: list[re.Match[str]], lines: list[str]) -> list[int] | None:
    """Where each column but the first begins: in a gap that runs through every line."""
    is_blank = np.ones(WIDEST + 1, bool)
    for line in {re.sub(r"\S", "x", line) for line in lines}:
        is_blank[: len(line)] &= np.array(list(line)) != "x"
    blanks, cuts = "".join(" " if each else "x" for each in is_blank), []
    for left, right in pairwise(titles):
        if not (gaps := list(re.compile(" +").finditer(blanks, left.end(), right.start()))):
            return None
        cuts.append(max(gaps, key=lambda gap: (len(gap[0]), gap.end())).end() - 1)
    # Narrow columns may be only one space apart.
    for space in re.finditer(r"(?<=\S) (?=[^\s(\[])", header):
        at = space.start()
        if is_blank[at] and all(_has_numbers_beside(line, at) for line in lines):
            cuts.append(at)
    spans = list(pairwise([0, *sorted(cuts), WIDEST]))
    # Two values that are far apart in one column show that a title was not told from the next.
    is_split = any("  " in line[start:end].strip() for line in lines[:200] for start, end in spans)
    return None if is_split else sorted(cuts)


def _has_numbers_beside(line: str, at: int) -> bool:
    return bool(re.search(r"\d *$", line[:at]) and re.match(r" *[-+]?\.?\d", line[at:]))
