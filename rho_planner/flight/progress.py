"""How many laps a run is to have, and how far it has come."""

from math import isnan

from ..model.scenario import Scenario


def laps_to_fly(scenario: Scenario, asked: int | None) -> int | None:
    """None for as many as the battery allows."""
    return asked or (None if scenario.home and scenario.battery_energy else 1)


def how_far(
    scenario: Scenario, laps: int | None, flown: float, data_left: float, battery_left: float
) -> tuple[float, float]:
    """How much is done, and of how much: by the data, the laps or the battery's share."""
    if (data := scenario.data) is not None:
        return data.sum() - data_left, data.sum()
    if laps:
        return flown, laps
    usable = 1 - scenario.battery_reserve
    return 0.0 if isnan(battery_left) else min(1 - battery_left, usable), usable
