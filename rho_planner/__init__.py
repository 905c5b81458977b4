"""Energy-efficient laps for an aircraft that collects data from ground nodes.

The names here are the whole public API. They load on first use, so that a command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import BadInputError, NoFeasiblePlanError

if TYPE_CHECKING:
    from .api import (
        Evaluation,
        Flight,
        PlannedFlights,
        PlannedLap,
        Scenario,
        evaluate,
        load_scenario,
        plan_flights,
        plan_lap,
        simulate,
    )

__version__ = "0.1.0"
__all__ = [
    "BadInputError",
    "Evaluation",
    "Flight",
    "NoFeasiblePlanError",
    "PlannedFlights",
    "PlannedLap",
    "Scenario",
    "evaluate",
    "load_scenario",
    "plan_flights",
    "plan_lap",
    "simulate",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".api", __name__), name)
