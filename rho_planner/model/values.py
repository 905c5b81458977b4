"""Types that the whole model shares."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from .units import DECIBELS, LENGTH, SHARE, SPEED, TIME

Array: TypeAlias = NDArray[Any]

LIGHT_SPEED = 299_792_458  # m/s


def refuse_booleans(value: object) -> object:
    """Return a value, unless it is true or false, which pydantic would take for a number."""
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(refuse_booleans)]
Positive = Annotated[Number, Field(gt=0, le=1e12)]
NonNegative = Annotated[Number, Field(ge=0, le=1e12)]
Decibels = Annotated[Number, Field(ge=-300, le=300), DECIBELS]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8), LENGTH]
Elevation = Annotated[Number, Field(ge=-500, le=9000), LENGTH]  # above sea level
Velocity = Annotated[Number, Field(ge=-1000, le=1000), SPEED]
Seconds = Annotated[NonNegative, TIME]
Share = Annotated[Number, Field(ge=0, le=1), SHARE]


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
    """Return lengths of the vectors on the last axis, in the plane or in space."""
    squares = vectors[..., 0] ** 2 + vectors[..., 1] ** 2
    lengths: Array = np.sqrt(squares + vectors[..., 2] ** 2 if vectors.shape[-1] > 2 else squares)
    return lengths


def flat(vectors: Array) -> Array:
    """Return the east and north parts of vectors."""
    return vectors[..., :2]


def upward(vectors: Array) -> Array:
    """Return the upward parts of vectors, (...); zero for vectors in the plane."""
    return vectors[..., 2] if vectors.shape[-1] > 2 else np.zeros(vectors.shape[:-1])


def at_height(places: Array, z: Array | float) -> Array:
    """Return (..., 3) vectors, from vectors in the plane and their upward parts."""
    placed = np.empty((*places.shape[:-1], 3))
    placed[..., :2], placed[..., 2] = flat(places), z
    return placed


def from_db(decibels: Array | float) -> Array:
    """Return decibels as a ratio of powers."""
    return np.asarray(10 ** (decibels / 10))


def to_db(ratio: Array | float) -> Array:
    """Return a ratio of powers, in dB. Nothing counts as very little."""
    return np.asarray(10 * np.log10(np.maximum(ratio, 1e-300)))


def to_complex(vectors: Array) -> Array:
    """Return the flat part of vectors, as east + i·north."""
    return np.asarray(vectors[..., 0] + 1j * vectors[..., 1])


def to_vectors(numbers: Array) -> Array:
    """Return east + i·north, (...), as plane vectors, (..., 2)."""
    return np.array(numbers, complex, order="C")[..., None].view(float)
