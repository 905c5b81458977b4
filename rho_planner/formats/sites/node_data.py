"""How much data each node holds. A column whose unit is in doubt is named, and left alone."""

import re

from ...model.amounts import bits_in
from ..numbers import parse_number
from .features import Feature, Site
from .units import is_missing, words_of

WORDS = {"data", "payload", "backlog", "download"}
FILLERS = {"size", "volume", "amount", "stored", "to", "fetch", "in", "node", "logger"}


def node_data(site: Site, features: list[Feature]) -> list[dict[str, float]]:
    """The `data` of each, in bits."""
    for title in dict.fromkeys(title for feature in features for title in feature.attributes):
        # Case tells bytes from bits; in a title that has none, mb is what people write for MB.
        parts = [
            part.upper() if title.islower() else part
            for part in re.findall(r"[A-Za-z]+", title[:80])
        ]
        unit = next((part for part in parts if bits_in(part) or re.fullmatch("[kKMG]b", part)), "")
        words = set(words_of(title.replace(unit, " ") if unit in title and unit else title)) - {
            unit.lower()
        }
        cells = [feature.attributes.get(title, "") for feature in features]
        if (
            not (words & WORDS or (unit and words <= FILLERS))
            or words - WORDS - FILLERS
            or all(map(is_missing, cells))
        ):
            continue
        try:
            amounts = [None if is_missing(cell) else _bits(site, cell, unit) for cell in cells]
        except ValueError as error:
            site.notes.append(f"{title!r:.40} is left alone: {error}")
            continue
        site.columns.append(f"data from {title!r:.40}" + f" in {unit}" * bool(unit))
        return [{} if bits is None else {"data": bits} for bits in amounts]
    return [{} for _ in features]


def _bits(site: Site, cell: str, title_unit: str) -> float:
    found = re.fullmatch(r"(.*\d)\s*([A-Za-z]+)", cell.strip()[:60])
    number, unit = found.groups() if found else (cell, title_unit)
    value = parse_number(number, site.decimal_mark)
    if not unit and not (value == 0 or value >= 1e5):
        raise ValueError("its values are too small for bits; give their unit, as in data_MB")
    if unit and not bits_in(unit):
        raise ValueError(f"{unit!r:.20} is no clear unit of data; write MB for bytes, or Mbit")
    if not 0 <= (bits := value * (bits_in(unit) or 1)) <= 1e15:
        raise ValueError(f"{cell!r:.30} is no amount of data")
    return bits
