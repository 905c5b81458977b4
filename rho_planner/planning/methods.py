"""The methods by name. Each is imported only when it is asked for, since both are slow to load."""

from functools import cache
from numbers import Integral

from ..errors import BadInputError
from ..model.job import DEFAULT_OBJECTIVE, CollectData
from ..model.scenario import Scenario
from .window import LEVEL_LAPS, Method, Needs

BASELINES = ("circle", "tour", "hover")
METHODS = ("fast", "paper", "paper-warm", *BASELINES)
SOLVERS = ("scs", "clarabel")


def check_names(method: str, solver: str) -> None:
    """Raise BadInputError unless the method and the solver are known."""
    for key, name, known in (("method", method, METHODS), ("solver", solver, SOLVERS)):
        if name not in known:
            listed = f"{', '.join(known[:-1])} or {known[-1]}"
            raise BadInputError(f"{key}: should be {listed}, not {name!r}")


def check_modelled(method: str, scenario: Scenario) -> None:
    """Raises BadInputError if the scenario has what the method does not model."""
    given = {
        "terrain": scenario.terrain,
        "data": isinstance(scenario.job, CollectData),
        "min_height": scenario.min_height,
        "radio.gain_by_elevation": scenario.radio.gain_by_elevation,
        "radio.environment": scenario.radio.environment,
        "radio.rate_table": scenario.radio.rate_table,
        "radio.connect_time": scenario.radio.connect_time,
        f"the objective {scenario.objective}": scenario.objective != DEFAULT_OBJECTIVE,
        "a rate of your own": scenario.user_models.rate,
        "a power of your own": not scenario.modelled_aircraft.has_formulas,
    }
    if method == "hover" and not given["data"]:
        raise BadInputError("method: hover plans sorties, so it needs a home and nodes with data")
    if method == "circle" and (given["data"] or scenario.start):
        job = "a sortie" if given["data"] else "an open route"
        raise BadInputError(f"method: circle plans closed laps, and this is {job}; use tour")
    if method.startswith("paper") and (keys := [key for key, value in given.items() if value]):
        raise BadInputError(f"method: paper does not model {', '.join(keys)}; use fast")


def method_for(
    scenario: Scenario, name: str = "fast", solver: str = "scs", effort: int = 1
) -> Method:
    """Return the named method, ready for this scenario. Raises BadInputError."""
    check_names(name, solver)
    if not (isinstance(effort, Integral) and effort >= 1):
        raise BadInputError(f"effort: should be a whole number, 1 or more, not {effort!r}")
    if effort > 1 and name in BASELINES:
        raise BadInputError(f"effort: {name} makes no search that could be repeated")
    check_modelled(name, scenario)
    return ready_method(name, solver, effort, Needs.of(scenario))


def ready_method(
    name: str = "fast", solver: str = "scs", effort: int = 1, needs: Needs = LEVEL_LAPS
) -> Method:
    """A method with all the code that a job needs loaded and compiled."""
    check_names(name, solver)
    return _ready(name, solver, effort, needs)


@cache
def _ready(name: str, solver: str, effort: int, needs: Needs) -> Method:
    from .fast.method import FastMethod

    method: Method = FastMethod(effort)
    if name in BASELINES:
        from .baselines.method import BaselineMethod

        method = BaselineMethod(name)
    elif name != "fast":
        from .paper.method import PaperMethod

        method = PaperMethod(solver, starter=method, is_warm=name == "paper-warm")
    method.warm_up(needs)
    return method
