"""Amounts of data and of energy. A battery may be given as its label describes it."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from . import units
from .plausibility.ranges import CAPACITY, VOLTAGE
from .values import Number, Positive, Section


class Pack(Section):
    """A battery as its label describes it."""

    capacity_mah: Annotated[Positive, units.CHARGE]
    """The charge that the pack holds."""
    voltage: Annotated[Positive, units.VOLTAGE]
    """Its nominal voltage, or its cells, as `4S`."""


def _joules_in_a_pack(given: object) -> object:
    if not isinstance(given, dict):
        return given
    pack = Pack.model_validate(given)
    for (key, value), possible in zip(pack, (CAPACITY, VOLTAGE), strict=True):
        if not possible.holds(value):
            raise ValueError(possible.complaint(key, value))
    return 3.6 * pack.capacity_mah * pack.voltage


Bits = Annotated[Number, Field(ge=0, le=1e15), units.DATA]
Joules = Annotated[Positive, units.ENERGY, BeforeValidator(_joules_in_a_pack)]
