"""What to say of a key that a scenario does not have: the one that was likely meant, if any."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel

from . import aircraft_datasheet, radio_datasheet
from .aircraft import Endurance, FixedWing, RotaryWing
from .amounts import Pack
from .radio import Radio
from .sections import Origin, Wind

MoreKeys = Mapping[type, Sequence[str]]  # that a section accepts, beside its fields
AIRFRAMES: dict[str, type[BaseModel]] = {"fixed_wing": FixedWing, "rotary_wing": RotaryWing}
IN_PLACE_OF_FIELDS: MoreKeys = {
    FixedWing: (*Endurance.model_fields, *aircraft_datasheet.KEYS["fixed_wing"]),
    RotaryWing: aircraft_datasheet.KEYS["rotary_wing"],
    Radio: radio_datasheet.KEYS,
    Wind: ("speed", "from"),
}
OTHER_WORDS = {
    "aircraft": "drone uav vehicle",
    "altitude": "height alt",
    "battery_energy": "battery battery_capacity",
    "battery_reserve": "reserve",
    "capacity_mah": "capacity mah",
    "cruise_speed": "cruise",
    "data_rate": "rate bit_rate bitrate",
    "efficiency": "duty_cycle",
    "endurance": "flight_time",
    "frequency": "freq",
    "from": "direction dir",
    "geofence": "fence",
    "hover_time": "flight_time",
    "latitude": "lat",
    "longitude": "lon lng long",
    "mass": "weight takeoff_weight",
    "max_speed": "speed top_speed",
    "model": "type",
    "no_fly": "zones no_fly_zones",
    "nodes": "loggers sensors",
    "rotor_diameter": "prop_size propeller propeller_diameter",
    "rotors": "motors propellers",
    "tx_power": "power transmit_power",
}
LIKELY, VERY_LIKELY = 0.8, 0.9  # of difflib's ratio: a slip of two letters, or of one
MOST_LISTED = 12


def unknown_key(location: Sequence[int | str], root: type[BaseModel], more: MoreKeys) -> str:
    """Return the cause of the error, for an unknown key at the end of a location."""
    key, section = re.sub("[- ]", "_", str(location[-1])[:60].lower()), _at(location[:-1], root)
    known = _keys_of(section, more)
    if ":" in key:
        return "unknown key; put a space after the colon"
    if meant := next((each for each in known if key in OTHER_WORDS.get(each, "").split()), None):
        return f"unknown key; here that is called {meant}"
    for name, other in _sections(root):
        if key not in known and key in _keys_of(other, more):
            return f"unknown key here; it belongs {name}"
    stem, _, last = key.rpartition("_")
    if stem in known and len(last) <= 4:  # as in mass_kg
        return f"unknown key; write {stem}, and put any unit after its value"
    if nearest := difflib.get_close_matches(key, known, 1, LIKELY):
        return f"unknown key; the nearest known one is {nearest[0]}"
    for name, other in _sections(root):
        if nearest := difflib.get_close_matches(key, _keys_of(other, more), 1, VERY_LIKELY):
            return f"unknown key; the nearest known one is {nearest[0]}, {name}"
    if listed := keys_at(location[:-1], root, more):
        return f"unknown key; those here are {listed}"
    return "unknown key; docs/reference/keys.md lists them all"


def keys_at(location: Sequence[int | str], root: type[BaseModel], more: MoreKeys) -> str:
    """Return the keys of the section at a location, for a message; nothing if they are many."""
    keys = _keys_of(_at(location, root), more)
    return ", ".join(keys) if len(keys) <= MOST_LISTED else ""


def _keys_of(section: type[BaseModel], more: MoreKeys) -> list[str]:
    return [*section.model_fields, *IN_PLACE_OF_FIELDS.get(section, ()), *more.get(section, ())]


def _sections(root: type[BaseModel]) -> list[tuple[str, type[BaseModel]]]:
    return [
        ("at the top, with no indent", root),
        ("under radio", Radio),
        *((f"under aircraft, with model: {name}", each) for name, each in AIRFRAMES.items()),
        ("under battery_energy", Pack),
        ("under origin, or home", Origin),
    ]


def _at(location: Sequence[int | str], section: type[BaseModel]) -> type[BaseModel]:
    for step in location:
        if step in AIRFRAMES or step == "battery_energy":
            section = AIRFRAMES.get(str(step), Pack)
        elif isinstance(step, str) and step in section.model_fields:
            section = _section_in(section.model_fields[step].annotation) or section
    return section


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return annotation if is_section else None
    return next(filter(None, map(_section_in, get_args(annotation))), None)
