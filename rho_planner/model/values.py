"""Types that the whole model shares."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Array: TypeAlias = NDArray[Any]

GRAVITY = 9.8  # m/s²


def _refuse_booleans(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_refuse_booleans)]
Positive = Annotated[Number, Field(gt=0, le=1e12)]
NonNegative = Annotated[Number, Field(ge=0, le=1e12)]
Decibels = Annotated[Number, Field(ge=-300, le=300)]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]
Velocity = Annotated[Number, Field(ge=-1000, le=1000)]


class Section(BaseModel):
    """An immutable part of a scenario, with no unknown keys and only finite numbers."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )


def norm(vectors: Array) -> Array:
    """Lengths of the plane vectors on the last axis."""
    lengths: Array = np.sqrt(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)
    return lengths


def from_db(decibels: Array | float) -> Array:
    """As a ratio of powers."""
    return np.asarray(10 ** (decibels / 10))


def to_complex(vectors: Array) -> Array:
    """Plane vectors as east + i·north."""
    return np.asarray(vectors[..., 0] + 1j * vectors[..., 1])


def to_vectors(numbers: Array) -> Array:
    """East + i·north, (...), as plane vectors, (..., 2)."""
    return np.stack([numbers.real, numbers.imag], axis=-1)
