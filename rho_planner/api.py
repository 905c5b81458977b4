"""The library: plan a lap or whole flights, or fly them in the simulation."""

from .errors import BadInputError
from .formats.scenario_file import load_scenario
from .missions.length import with_checked_laps
from .missions.mission import plan_mission
from .missions.problem import MissionProblem, Options
from .model.scenario import Scenario
from .model.world import World
from .outcomes import Flight, PlannedFlights, PlannedLap, planned_flights, planned_lap
from .planning.window import ProgressCallback
from .sim.run import fly

__all__ = [
    "Flight",
    "PlannedFlights",
    "PlannedLap",
    "Scenario",
    "load_scenario",
    "plan_flights",
    "plan_lap",
    "simulate",
]


def plan_lap(
    scenario: Scenario,
    *,
    method: str = "fast",
    solver: str = "scs",
    time_budget: float | None = None,
    progress: ProgressCallback | None = None,
    effort: int = 1,
) -> PlannedLap:
    """Plan one lap. Raises NoFeasiblePlanError with the reason if there is none.

    `time_budget` is seconds for each window, after which its best verified plan so far is taken.
    `progress` is called with how many steps of the present stage are done, and of how many.
    `effort` is how many searches are made, on all cores. The plan is the same on any number.
    """
    if scenario.fleet_size > 1:
        raise BadInputError("fleet: plan_lap gives one lap; use plan_flights")
    options = Options.of(scenario, 1, method, solver, effort, time_budget, progress)
    return planned_lap(plan_mission(MissionProblem(scenario, World.of(scenario)), options))


def plan_flights(
    scenario: Scenario,
    *,
    laps: int | None = None,
    method: str = "fast",
    solver: str = "scs",
    time_budget: float | None = None,
    progress: ProgressCallback | None = None,
    effort: int = 1,
) -> PlannedFlights:
    """Plan all that a scenario asks for. Raises NoFeasiblePlanError with the reason.

    With a home and data, that is the sorties that fetch it. With a home alone, it is one flight of
    so many `laps`: by default all that the battery allows, or one. Without a home it is the lap.
    In a fleet each aircraft has such a flight or lap, and sorties are shared among them.
    """
    problem = MissionProblem.of(with_checked_laps(scenario, laps))
    options = Options.of(scenario, laps, method, solver, effort, time_budget, progress)
    return planned_flights(plan_mission(problem, options))


def simulate(
    scenario: Scenario,
    *,
    laps: int | None = None,
    method: str = "fast",
    solver: str = "scs",
    open_loop: bool = False,
    progress: ProgressCallback | None = None,
) -> Flight:
    """Fly in the simulation, without ROS. The same scenario gives the same flight.

    `laps` is as for `plan_flights`. With `open_loop` the first plan is flown unchanged. `progress`
    is called with how much is done, and of how much.
    """
    return Flight(fly(scenario, laps, method, solver, open_loop, progress))
