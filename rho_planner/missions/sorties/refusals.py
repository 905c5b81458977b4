"""Why a battery is too small for a job, and which would do."""

from math import ceil, floor, log10

import numpy as np

from ...errors import BatteryTooSmallError
from ...model.values import Array, norm
from .candidates import Candidates

MOST_NAMED, NEAREST_TRIED = 10, 3


def cannot_empty(
    candidates: Candidates, data: Array, nodes: Array, sorties: int
) -> BatteryTooSmallError:
    """Return the refusal for nodes that so many sorties do not empty.

    Raises the cause if no battery would do.
    """
    names = ", ".join(repr(candidates.world.names[node]) for node in nodes[:MOST_NAMED])
    joules = max(_joules_alone(candidates, data, node) for node in nodes)
    how, other_way = f", even in {sorties} sorties", ", or give `batteries` to fetch what can be"
    if candidates.usable <= 0:
        how, other_way = f": {_on_the_ground(candidates)}", ""
    return BatteryTooSmallError(
        f"{names}{' and others' if len(nodes) > MOST_NAMED else ''} cannot be emptied on this "
        f"battery{_in_the_wind(candidates)}{how}; with {_battery_for(candidates, joules)}, "
        f"one sortie each would do{other_way}"
    )


def cannot_reach(candidates: Candidates, data: Array) -> BatteryTooSmallError:
    """Return the refusal for a battery that fetches nothing at all."""
    world, holding = candidates.world, np.flatnonzero(data)
    nearest = holding[np.argsort(norm(world.channel.sites[holding] - candidates.airfield.place))]
    joules, node = min((_joules_alone(candidates, data, k), k) for k in nearest[:NEAREST_TRIED])
    how = f": {_on_the_ground(candidates)}" if candidates.usable <= 0 else ""
    return BatteryTooSmallError(
        f"the battery does not reach any node and come back{_in_the_wind(candidates)}{how}; "
        f"{_battery_for(candidates, joules)} would empty {world.names[node]!r}"
    )


def _joules_alone(candidates: Candidates, data: Array, node: int) -> float:
    planner = candidates.planner(data * (np.arange(len(data)) == node))
    return planner.joules(planner.quick)


def _battery_for(candidates: Candidates, joules: float) -> str:
    watt_hours = 1.02 * candidates.airfield.battery_for(joules) / 3600
    digit = 10.0 ** (floor(log10(watt_hours)) - 2)
    return f"a battery_energy of about {ceil(watt_hours / digit) * digit:.4g} Wh"


def _in_the_wind(candidates: Candidates) -> str:
    wind = norm(candidates.world.wind)
    return f" in a wind of {wind:.1f} m/s" if wind else ""


def _on_the_ground(candidates: Candidates) -> str:
    airfield = candidates.airfield
    joules = airfield.takeoff.joules + airfield.landing.joules + airfield.reserve
    return f"the take-off, the landing and the reserve alone take {joules / 3600:.3g} Wh"
