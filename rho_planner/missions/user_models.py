"""A scenario with a user's own functions, and what those leave without effect."""

from dataclasses import replace

import numpy as np

from ..errors import UserFunctionError
from ..model.scenario import Scenario
from ..model.user_functions import PowerFunction, RateFunction, UserModels, UserPower, UserRate
from ..provenance import with_note, with_warning

NOTES = "rate: by the function", "power: by the function"
KEPT_OF_THE_RADIO = {"efficiency", "connect_time", "margin_db"}
CONSTANTS = {"c1", "c2", "blade_power", "induced_power", "tip_speed", "hover_induced_velocity"}


def with_models(
    scenario: Scenario, rate: RateFunction | None, power: PowerFunction | None
) -> Scenario:
    """Return the scenario with just these functions. Raises BadInputError if one fails.

    An aircraft of a subclass with a power of its own counts as such a function.
    """
    aircraft = scenario.aircraft
    own_power = aircraft.power if power is None and not aircraft.has_formulas else power
    models = UserModels(
        None if rate is None else UserRate(rate),
        None if own_power is None else UserPower(own_power),
    )
    earlier = scenario.provenance
    others = [text for text in earlier.warnings if not text.startswith(NOTES)]
    scenario = scenario.with_provenance(replace(earlier, warnings=others)).with_user_models(models)
    if models.rate:
        stated = scenario.radio.model_dump(exclude_defaults=True).keys() - KEPT_OF_THE_RADIO
        keys = [f"radio.{key}" for key in sorted(stated)]
        keys += [
            f"the nodes' {key}"
            for key in ("tx_power", "gain_db")
            if any(getattr(node, key) for node in scenario.nodes)
        ]
        keys += ["simulation.radio"] * bool(scenario.simulation.radio)
        scenario = _noted(scenario, "rate", models.rate.name, keys)
    if models.power:
        modelled = scenario.modelled_aircraft
        if not models.power(np.array(modelled.cruise_speed), 0.0, 0.0) > 0:
            raise UserFunctionError(
                f"power: {models.power.name} returned 0 for level flight at an airspeed of "
                f"{modelled.cruise_speed:.4g} m/s, so the bits per joule would have no bound"
            )
        stated = aircraft.model_dump(exclude_defaults=True).keys() & CONSTANTS
        keys = [f"aircraft.{key}" for key in sorted(stated)] if power else []
        scenario = _noted(scenario, "power", models.power.name, keys)
    return scenario


def _noted(scenario: Scenario, keyword: str, name: str, replaced: list[str]) -> Scenario:
    """No file holds the function, so every summary says that there was one."""
    text = f"{keyword}: by the function {name}, which is no part of a saved scenario"
    if replaced:
        return with_warning(scenario, f"{text}; it takes the place of {', '.join(replaced)}")
    return with_note(scenario, text)
