"""A failed validation as one line: the key, then the cause."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from .aircraft import FixedWing, RotaryWing

AIRFRAMES: dict[str, type[BaseModel]] = {"fixed_wing": FixedWing, "rotary_wing": RotaryWing}
MoreKeys = Mapping[type, Sequence[str]]  # that a section accepts, beside its fields


def explain(failure: ValidationError, root: type[BaseModel], more: MoreKeys) -> str:
    """Return one line that names the key and the cause of a failed validation.

    An unknown key goes first: it explains a missing one.
    """
    error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    steps = [step for step in error["loc"] if step not in AIRFRAMES]
    key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(
        "."
    )
    cause = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if error["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(
            str(steps[-1]).lower(), _keys_at(error["loc"][:-1], root, more), 1, 0
        )
        cause = f"unknown key; the nearest known one is {nearest[0]}"
    elif error["type"] == "missing":
        cause = "required"
    elif error["type"] in ("too_long", "too_short"):
        cause = cause.replace("Tuple ", "").replace(" after validation", "")
    elif error["type"] in ("model_type", "tuple_type", "dict_type"):
        cause = "should be a list" if error["type"] == "tuple_type" else "should be a mapping"
    elif error["type"] in ("float_parsing", "float_type", "finite_number"):
        cause = f"should be a finite number, not {error['input']!r:.40}"
    elif error["type"] in ("int_parsing", "int_type", "int_from_float"):
        cause = f"should be a whole number, not {error['input']!r:.40}"
    elif error["type"].startswith(("greater", "less")):
        cause += f", not {error['input']!s:.40}"
    return f"{key}: {cause}" if key else cause


def _keys_at(location: Sequence[int | str], section: type[BaseModel], more: MoreKeys) -> list[str]:
    for step in location:
        if step in AIRFRAMES:
            section = AIRFRAMES[str(step)]
        elif isinstance(step, str):
            section = _section_in(section.model_fields[step].annotation) or section
    return [*section.model_fields, *more.get(section, ())]


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return (
            annotation
            if isinstance(annotation, type) and issubclass(annotation, BaseModel)
            else None
        )
    return next(filter(None, map(_section_in, get_args(annotation))), None)
