"""Writes the reference of the scenario's keys and of the commands, from the code itself.

A key's meaning is the string that follows its field in the model. They are read here, and not by
pydantic, which would parse the source at each start of the program.
"""

import ast
import inspect
import textwrap
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

import typer
from pydantic import BaseModel

from rho_planner import Scenario
from rho_planner.cli import app
from rho_planner.model import sections, units
from rho_planner.model.aircraft import Endurance, FixedWing, RotaryWing
from rho_planner.model.aircraft_datasheet import KEYS as DATASHEET_KEYS
from rho_planner.model.aircraft_datasheet import Datasheet
from rho_planner.model.airspace import Zone
from rho_planner.model.amounts import Pack
from rho_planner.model.radio import Environment, Radio
from rho_planner.model.radio_datasheet import RADIOS, Receiver

REFERENCE = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by `make docs`. Edit the code that it is made from, and not this page. -->"
SECTIONS: dict[str, Sequence[type[BaseModel]]] = {
    "At the top of the file": [Scenario],
    "Each of `nodes`": [sections.Node],
    "`home`": [sections.Home],
    "`origin`": [sections.Origin],
    "`battery_energy`, as a pack": [Pack],
    "`aircraft`, as a multirotor": [Datasheet, RotaryWing],
    "`aircraft`, as a fixed wing": [Datasheet, Endurance, FixedWing],
    "`landing`": [sections.Landing],
    "`radio`": [Receiver, Radio],
    "`radio.environment`": [Environment],
    "`wind`": [sections.Forecast, sections.Wind],
    "`geofence`, and each of `no_fly`": [Zone],
    "`fleet`": [sections.Fleet],
    "`start` and `finish`": [sections.RouteEnd],
    "`horizon`": [sections.Horizon],
    "`simulation`": [sections.Simulation],
    "`simulation.start`": [sections.Start],
    "Each of `simulation.outages`": [sections.Outage],
}
_IN_DEGREES = {
    "latitude": "With `longitude`, the place in degrees, instead of `x` and `y`.",
    "longitude": "In degrees east.",
}
# These are turned into other keys as they are read, and so have no field.
READ_AWAY: dict[type[BaseModel], dict[str, str]] = {
    Scenario: {
        "crs": "The coordinate system of any x and y that state none, such as `EPSG:32632`.",
        "terrain_unit": "`m` or `ft`: the unit of a raster's elevations, if it states none.",
        "terrain_below_sea": "`water` or `land`: what a raster's ground below sea level is.",
    },
    Radio: {"preset": f"A whole radio: {', '.join(f'`{name}`' for name in RADIOS)}."},
    **dict.fromkeys((sections.Node, sections.Home, sections.RouteEnd, Zone), _IN_DEGREES),
}
PLAIN_UNITS = {
    "LENGTH": "m", "TIME": "s", "SPEED": "m/s", "MASS": "kg", "ACCELERATION": "m/s²", "POWER": "W",
    "LEVEL": "dBm", "ENERGY": "J", "FREQUENCY": "Hz", "DATA": "bit", "RATE": "bit/s", "ANGLE": "°",
    "DECIBELS": "dB", "NOISE_DENSITY": "dBm/Hz", "CHARGE": "mAh", "VOLTAGE": "V", "DRAG": "kg/m",
}  # fmt: skip
KEYS_PAGE = """# The keys of a scenario

This page lists every key of a [scenario file](scenario.md), which is where you describe the site,
the aircraft and the radio. Only `nodes` is required. A plain number is in the unit that the table
gives, and any quantity may [carry another](scenario.md#units). A preset or a datasheet changes the
defaults of its section.
"""
COMMANDS_PAGE = """# The commands

This page lists the commands of `rho-planner` and all their options. Each takes a [scenario](scenario.md) or
a [list of nodes](site-files.md). Without one, it uses an example of five nodes. Only `launch` needs ROS.

| Exit status | Meaning |
|---|---|
| 0 | The job was done. |
| 1 | There is no feasible plan, a [check](check.md) failed, or a mission [falls short](missions.md#what-a-mission-promises). |
| 2 | The input is bad, or the output cannot be written. |
| 130 | You pressed Ctrl-C. An interrupted `launch` saves the laps that had ended. |

A failure prints one line with the cause, and leaves earlier [results](results.md) as they were.
"""  # noqa: E501


def _meanings(model: type) -> dict[str, str]:
    found = {}
    for kind in reversed(model.__mro__):
        if kind.__module__.startswith("rho_planner"):
            body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body
            for field, text in pairwise(body):
                if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                    found[field.target.id] = " ".join(text.value.value.split())
    return found


def _unit(annotations: Sequence[Any]) -> str:
    for each in annotations:
        if isinstance(each, units.Kind):
            return next((u for name, u in PLAIN_UNITS.items() if getattr(units, name) is each), "")
        if getattr(each, "__origin__", None) not in (tuple, dict) and (u := _unit(get_args(each))):
            return u
    return ""


def _default(value: object) -> str:
    if isinstance(value, str):
        return f"`{value}`"
    if isinstance(value, int | float):
        return "never" if value >= 1e12 else f"{value:.10g}"
    return ""


def _key_rows(models: Sequence[type[BaseModel]]) -> Iterator[Sequence[str]]:
    for model in models:
        meanings, fields = _meanings(model), model.model_fields
        if model is Datasheet:
            own = DATASHEET_KEYS[models[-1].model_fields["model"].default]
            fields = {key: fields[key] for key in own}
        for key, field in fields.items():
            default = (
                "needed" if field.is_required() and len(models) == 1 else _default(field.default)
            )
            unit = _unit([*field.metadata, field.annotation])
            yield f"`{field.alias or key}`", default, unit, meanings[key]
        for key, meaning in READ_AWAY.get(model, {}).items():
            yield f"`{key}`", "", "", meaning


def _table(header: Sequence[str], rows: Iterator[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def keys() -> str:
    header = "Key", "Default", "Unit", "Meaning"
    tables = (f"## {title}\n\n{_table(header, _key_rows(own))}" for title, own in SECTIONS.items())
    return "\n".join([KEYS_PAGE, *tables, NOTICE, ""])


def _option_rows(command: Any) -> Iterator[Sequence[str]]:
    for option in command.params:
        if option.param_type_name == "option":
            is_choice = isinstance(option.default, Enum)
            known = [each.value for each in type(option.default)] if is_choice else []
            choices = ", ".join(f"`{each}`" for each in known)
            name = " / ".join(f"`{each}`" for each in (*option.opts, *option.secondary_opts))
            name += f" `{option.metavar}`".replace("|", "\\|") if option.metavar else ""
            default = getattr(option.default, "value", option.default)
            shown = "" if isinstance(default, bool | None) or callable(default) else f"`{default}`"
            meaning = f"{option.help or ''} {f'One of {choices}.' if choices else ''}"
            yield name, shown, meaning.strip().replace("|", "\\|")


def commands() -> str:
    header, found = ("Option", "Default", "Meaning"), typer.main.get_command(app).commands
    rows = {name: list(_option_rows(command)) for name, command in found.items()}
    shared = [row for row in rows["plan"] if all(row in each for each in rows.values())]
    parts = [COMMANDS_PAGE]
    for name, command in found.items():
        arguments = [
            each.name.upper() for each in command.params if each.param_type_name != "option"
        ]
        own = (row for row in rows[name] if row not in shared)
        usage = f"    rho-planner {name} {' '.join(arguments)} [OPTIONS]"
        parts.append(f"## {name}\n\n{command.help}\n\n{usage}\n\n{_table(header, own)}")
    intro = "Every command takes these. Each replaces [the key](keys.md) of the same name."
    parts.append(f"## Options for the scenario\n\n{intro}\n\n{_table(header, iter(shared))}")
    return "\n".join([*parts, NOTICE, ""])


PAGES = {"keys.md": keys, "commands.md": commands}

if __name__ == "__main__":
    for name, write in PAGES.items():
        (REFERENCE / name).write_text(write())
