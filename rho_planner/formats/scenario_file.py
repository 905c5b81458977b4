"""Scenario files, and node files that stand in for one."""

import difflib
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np
import yaml
from pydantic import BaseModel, TypeAdapter, ValidationError

from ..errors import BadInputError
from ..model.aircraft import FixedWing, RotaryWing
from ..model.scenario import MAX_NODES, Node, Origin, Scenario
from .geodesy import LocalFrame, middle_of
from .numbers import parse_angle
from .sites.placing import Raw, read_nodes, read_zones
from .sites.reader import SUFFIXES
from .text import read_text
from .yaml_tree import parse_yaml

EXAMPLE_SITES = ((1535, 2851), (432, 2846), (935, 1270), (2483, 1228), (1649, 83))  # m
AIRFRAMES: dict[str, type[BaseModel]] = {"fixed_wing": FixedWing, "rotary_wing": RotaryWing}
DEGREES = ("latitude", "longitude")


def load_scenario(path: str | PathLike[str] | None = None, **overrides: Any) -> Scenario:
    """Read a scenario or a node file; without a path, five nodes in the paper's set-up.

    Each override replaces a top-level key. Paths in the file are relative to the file, and those in
    overrides to the working directory. Raises BadInputError.
    """
    file = Path(path or "the example")
    raw = _read(file) if path else {"nodes": [{"x": x, "y": y} for x, y in EXAMPLE_SITES]}
    for key in ("nodes", "geofence", "no_fly"):
        if key in raw:
            raw[key] = _with_paths(raw[key], file.parent)
        if overrides.get(key) is not None:
            overrides[key] = _with_paths(overrides[key], Path())
    raw |= {key: value for key, value in overrides.items() if value is not None}
    try:
        return Scenario.model_validate(_in_metres(raw))
    except ValidationError as error:
        raise BadInputError(f"{file}: {_explain(error)}") from None
    except BadInputError:
        raise
    except ValueError as error:
        raise BadInputError(f"{file}: {error}") from None


def dump_scenario(scenario: Scenario) -> str:
    """YAML that stands alone: every value written out, and every place in metres."""
    values = scenario.model_dump(mode="json", exclude_none=True)
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True, default_flow_style=None)


def _read(file: Path) -> Raw:
    if file.suffix.lower() in SUFFIXES:
        return {"nodes": file.name, "period": "auto"}
    text = read_text(file)
    if file.suffix.lower() == ".json" and '"coordinates"' in text:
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


def _in_metres(raw: Raw) -> Raw:
    """With files read, and latitudes and longitudes projected."""
    nodes = read_nodes(raw["nodes"]) if isinstance(raw.get("nodes"), Path) else raw.get("nodes")
    if not isinstance(nodes, list) or not nodes:
        return raw
    if len(nodes) > MAX_NODES:
        raise ValueError(f"nodes: should have at most {MAX_NODES} items, not {len(nodes)}")
    degrees = [_degrees(node, f"nodes[{k}]") for k, node in enumerate(nodes)]
    origin = raw.get("origin")
    if origin is not None:
        origin = _degrees(origin, "origin") or origin
        origin = TypeAdapter(dict[str, Origin]).validate_python({"origin": origin})["origin"]
    elif all(degrees):
        origin = middle_of(np.array([list(place.values()) for place in degrees if place]))
    frame = LocalFrame(origin) if origin else None
    nodes = [_projected(node, f"nodes[{k}]", frame) for k, node in enumerate(nodes)]
    for number, node in enumerate(nodes, 1):
        if isinstance(node, dict):
            node.setdefault("name", f"gn{number}")
    return raw | {"nodes": nodes, "origin": origin} | _airspace(raw, nodes, frame)


def _airspace(raw: Raw, nodes: list[Any], frame: LocalFrame | None) -> Raw:
    fence, listed = raw.get("geofence"), raw.get("no_fly", [])
    listed = listed if isinstance(listed, list) else [listed]
    zones = [
        _projected(z, f"no_fly[{k}]", frame)
        for k, z in enumerate(listed)
        if not isinstance(z, Path)
    ]
    files = [(fence, True)] if isinstance(fence, Path) else []
    files += [(path, False) for path in listed if isinstance(path, Path) and path != fence]
    for path, as_fence in files:
        valid = TypeAdapter(dict[str, list[Node]]).validate_python({"nodes": nodes})["nodes"]
        sites = np.array([(node.x, node.y) for node in valid])
        found, more = read_zones(path, frame, sites, as_fence=as_fence)
        fence, zones = found if as_fence else fence, zones + more
    return {"geofence": _projected(fence, "geofence", frame), "no_fly": zones}


def _degrees(item: Any, where: str) -> Raw | None:
    """The item with its angles as numbers, if it has any; for a node, only those."""
    if not isinstance(item, dict) or not any(axis in item for axis in DEGREES):
        return None
    angles = {}
    for axis in DEGREES:
        if axis not in item:
            raise ValueError(f"{where}.{axis}: required")
        try:
            angles[axis] = parse_angle(str(item[axis]), axis)
        except ValueError as error:
            raise ValueError(f"{where}.{axis}: {error}") from None
    return item | angles if where == "origin" else angles


def _projected(item: Any, where: str, frame: LocalFrame | None) -> Any:
    if not (angles := _degrees(item, where)):
        return dict(item) if isinstance(item, dict) else item
    if "x" in item or "y" in item:
        raise ValueError(f"{where}: give either x and y, or latitude and longitude")
    if frame is None:
        raise ValueError(f"origin: needed to place {where} among nodes given in metres")
    x, y = frame.to_metres(np.array(list(angles.values())))[0].round(3).tolist()
    return {key: value for key, value in item.items() if key not in DEGREES} | {"x": x, "y": y}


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
    extra = {Node: DEGREES, FixedWing: ("endurance_speed", "endurance_power")}
    return [*section.model_fields, *extra.get(section, ())]


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return (
            annotation
            if isinstance(annotation, type) and issubclass(annotation, BaseModel)
            else None
        )
    return next(filter(None, map(_section_in, get_args(annotation))), None)
