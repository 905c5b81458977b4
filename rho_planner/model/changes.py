"""What differs between two scenarios, and which of that may change during a mission."""

from functools import lru_cache
from hashlib import sha256

from ..errors import BadInputError
from .scenario import Scenario
from .sections import Node
from .terrain import Terrain

AIRSPACE = frozenset({"no_fly", "geofence"})
FIXED_IN_A_FLEET = ("home", "landing", "aircraft", "period", "objective")
SAME_ANGLE = 1e-7  # degrees: a centimetre


def changed_keys(old: Scenario, new: Scenario) -> set[str]:
    """Return the keys whose values differ, other than the simulation's."""
    before, after = (each.model_dump(exclude={"terrain", "simulation"}) for each in (old, new))
    keys = {key for key, value in after.items() if value != before[key]}
    return keys if old.terrain is new.terrain or old.terrain == new.terrain else keys | {"terrain"}


def fingerprint(scenario: Scenario) -> str:
    """Return a checksum of what a scenario states. A key at its default does not count."""
    values = scenario.model_dump_json(exclude={"terrain", "simulation"}, exclude_defaults=True)
    return sha256(values.encode() + _digest(scenario.terrain)).hexdigest()


@lru_cache(maxsize=2)
def _digest(terrain: Terrain | None) -> bytes:
    return sha256(terrain.elevations.tobytes()).digest() if terrain else b""


def unchanged_links(old: Scenario, new: Scenario) -> set[str]:
    """Return the names of the nodes whose place and radio are the same in both."""

    def link(node: Node) -> tuple[object, ...]:
        return node.name, node.x, node.y, node.height, node.elevation, node.tx_power, node.gain_db

    if old.radio.model_dump() != new.radio.model_dump():
        return set()
    before = set(map(link, old.nodes))
    return {node.name for node in new.nodes if link(node) in before}


def check_change(old: Scenario, new: Scenario) -> None:
    """Raise BadInputError unless a mission that is under way can go on in the new scenario."""
    if old.origin and not (
        new.origin
        and abs(new.origin.latitude - old.origin.latitude) <= SAME_ANGLE
        and abs((new.origin.longitude - old.origin.longitude + 180) % 360 - 180) <= SAME_ANGLE
    ):
        place = f"{old.origin.latitude:.7f}, {old.origin.longitude:.7f}"
        raise BadInputError(f"origin: stays at {place} for the whole mission; leave it out")
    if (new.datum or 0) != (old.datum or 0):
        was = "at home" if old.datum is None else f"{old.datum:g} m above the sea"
        raise BadInputError(f"origin.elevation: z = 0 stays {was} for the whole mission")
    if bool(old.start) != bool(new.start):
        kind = "an open route" if old.start else "closed laps or sorties"
        raise BadInputError(f"start: the mission began as {kind}, and stays so")
    if old.home and not new.home:
        raise BadInputError("home: required, since the mission began with one")
    if (old.fleet_size, old.separation * (old.fleet_size > 1)) != (
        new.fleet_size,
        new.separation * (new.fleet_size > 1),
    ):
        raise BadInputError("fleet: its size and separation stay for the whole mission")
    if old.fleet_size == 1:
        return
    changed = changed_keys(old, new)
    fixed = [key for key in FIXED_IN_A_FLEET if key in changed]
    fixed += ["data"] * (type(old.job) is not type(new.job))
    fixed += ["min_height"] * (old.is_height_free != new.is_height_free)
    if fixed:
        raise BadInputError(f"{fixed[0]}: a fleet's airspace and timetable rest on it, so it stays")
