"""Amounts of data and of energy, as people write them."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field, ValidationError

from .plausibility.ranges import CAPACITY, VOLTAGE
from .values import Number, Positive, Section

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "ki": 2**10, "mi": 2**20, "gi": 2**30}
_NAMES = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t"}
JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "wh": 3600, "kwh": 3.6e6}
AMOUNT = re.compile(r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([a-z]+)\s*", re.IGNORECASE)


class Pack(Section):
    """A battery as its label describes it."""

    capacity_mah: Positive
    voltage: Positive


def bits_in(unit: str) -> float | None:
    """Return the bits in one of a unit of data.

    None if it is no unit of data. A small b alone, as in `mb`, could be either: it is none.
    """
    found = re.fullmatch(r"(.*?)(bits?|bytes?|b)", unit, re.IGNORECASE)
    if not found or found[2] == "b":
        return None
    size = _PREFIXES.get(_NAMES.get(found[1].lower(), found[1].lower()))
    return size and size * (1 if found[2].lower().startswith("bit") else 8)


def _bits(given: object) -> object:
    if not isinstance(given, str) or not (found := AMOUNT.fullmatch(given)):
        return given
    if not (size := bits_in(found[2])):
        raise ValueError(f"{found[2]!r:.20} is no clear unit of data; write MB for bytes, or Mbit")
    return float(found[1]) * size


def _joules(given: object) -> object:
    if isinstance(given, dict):
        try:
            pack = Pack.model_validate(given)
        except ValidationError:
            raise ValueError("should have capacity_mah and voltage, both above 0") from None
        for (key, value), possible in zip(pack, (CAPACITY, VOLTAGE), strict=True):
            if not possible.holds(value):
                raise ValueError(possible.complaint(key, value))
        return 3.6 * pack.capacity_mah * pack.voltage
    if not isinstance(given, str) or not (found := AMOUNT.fullmatch(given)):
        return given
    if found[2].lower() not in JOULES:
        raise ValueError(
            f"should be in J, kJ or Wh, or {{capacity_mah, voltage}}, not {found[2]!r:.20}"
        )
    return float(found[1]) * JOULES[found[2].lower()]


Bits = Annotated[Number, Field(ge=0, le=1e15), BeforeValidator(_bits)]
Joules = Annotated[Positive, BeforeValidator(_joules)]
