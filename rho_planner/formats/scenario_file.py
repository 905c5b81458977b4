"""Scenario files, and node files that stand in for one."""

import difflib
import re
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from ..errors import BadInputError
from ..model.aircraft import FixedWing, RotaryWing
from ..model.airspace import Zone
from ..model.scenario import Home, Node, Scenario
from .placing import ANGLES, in_metres
from .sites.nodes import Raw
from .sites.notes import listed
from .sites.reader import SUFFIXES
from .terrain.site import tell_of_heights
from .text import blaming, log, read_text
from .yaml_tree import parse_yaml

EXAMPLE_SITES = ((1535, 2851), (432, 2846), (935, 1270), (2483, 1228), (1649, 83))  # m
AIRFRAMES: dict[str, type[BaseModel]] = {"fixed_wing": FixedWing, "rotary_wing": RotaryWing}
# Every resolved scenario has these, and no typed one spells them all out.
WRITTEN_OUT = {
    "period_share",
    "altitude",
    "aircraft",
    "radio",
    "horizon",
    "wind",
    "no_fly",
    "margin",
    "simulation",
}


def load_scenario(path: str | PathLike[str] | None = None, **overrides: Any) -> Scenario:
    """Read a scenario or a node file; without a path, five nodes in the paper's set-up.

    Each override replaces a top-level key; a number for `fleet` replaces its size alone. Paths in
    the file are relative to the file, and those in overrides to the working directory. Raises
    BadInputError.
    """
    file = Path(path or "the example")
    raw = _read(file) if path else {"nodes": [{"x": x, "y": y} for x, y in EXAMPLE_SITES]}
    for key in ("nodes", "geofence", "no_fly", "terrain"):
        if key in raw:
            raw[key] = _with_paths(raw[key], file.parent)
        if overrides.get(key) is not None:
            overrides[key] = _with_paths(overrides[key], Path())
    changes = {key: value for key, value in overrides.items() if value is not None}
    if "terrain" in changes:  # they belong to the file's own terrain
        raw = {key: value for key, value in raw.items() if not str(key).startswith("terrain")}
    if isinstance(fleet := raw.get("fleet"), dict) and isinstance(changes.get("fleet"), int):
        changes["fleet"] = fleet | {"size": changes["fleet"]}
    is_resolved = (
        raw.keys() >= WRITTEN_OUT and "crs" not in raw and not changes.keys() & {"nodes", "origin"}
    )
    with blaming(file):
        try:
            scenario = Scenario.model_validate(in_metres(raw | changes, is_resolved=is_resolved))
        except ValidationError as error:
            raise ValueError(_explain(error)) from None
    tell_of_heights(scenario)
    _tell_of_data(scenario)
    return scenario


def _tell_of_data(scenario: Scenario) -> None:
    if scenario.data is None and any(node.data for node in scenario.nodes):
        log.warning(
            "the nodes have data, but there is no home to fetch it from, so laps are planned"
        )
    elif scenario.data is not None and not scenario.data.all():
        empty = (repr(node.name) for node in scenario.nodes if not node.data)
        log.warning("no data is given for %s, so nothing is fetched there", listed(empty))


def _read(file: Path) -> Raw:
    if file.suffix.lower() in SUFFIXES:
        return {"nodes": file.name, "period": "auto"}
    text = read_text(file)
    if file.suffix.lower() == ".json" and re.search('"(coordinates|features)"', text):
        return {"nodes": file.name, "period": "auto"}
    tree = parse_yaml(text, file)
    if not isinstance(tree, dict):
        found = "is empty" if tree is None else "is no mapping of keys to values"
        raise BadInputError(f"{file}: nodes: required, but the file {found}")
    # A section whose lines are all commented out is as good as absent.
    sections = ("aircraft", "radio", "horizon", "wind", "no_fly", "simulation")
    return {key: value for key, value in tree.items() if value is not None or key not in sections}


def _with_paths(value: Any, folder: Path, nested: bool = False) -> Any:
    if isinstance(value, str | PathLike):
        return folder / value
    if isinstance(value, list | tuple) and not nested:
        return [_with_paths(item, folder, nested=True) for item in value]
    return value


def _explain(failure: ValidationError) -> str:
    """One line: the key, then the cause. An unknown key goes first: it explains a missing one."""
    error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    steps = [step for step in error["loc"] if step not in AIRFRAMES]
    key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(
        "."
    )
    cause = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if error["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(
            str(steps[-1]).lower(), _keys_at(error["loc"][:-1]), 1, 0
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


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    section: type[BaseModel] = Scenario
    for step in location:
        if step in AIRFRAMES:
            section = AIRFRAMES[str(step)]
        elif isinstance(step, str):
            section = _section_in(section.model_fields[step].annotation) or section
    extra: dict[type, tuple[str, ...]] = {
        Scenario: ("crs", "terrain_unit"),
        Home: ANGLES,
        Node: ANGLES,
        Zone: ANGLES,
        FixedWing: ("endurance_speed", "endurance_power"),
    }
    return [*section.model_fields, *extra.get(section, ())]


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return (
            annotation
            if isinstance(annotation, type) and issubclass(annotation, BaseModel)
            else None
        )
    return next(filter(None, map(_section_in, get_args(annotation))), None)
