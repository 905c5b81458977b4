"""The library: plan a lap or whole flights, or fly them in the simulation."""

import time
from typing import Any

from .errors import BadInputError
from .flight.log import ROW_SPACING
from .formats import results
from .formats.scenario_file import load_scenario
from .missions.itinerary import MOST_LAPS, Itinerary, Part, laps_alone, laps_from_home
from .missions.length import check_length
from .missions.period import PeriodChoice, check_battery, resolve_period
from .model.airfield import Airfield
from .model.scenario import Scenario
from .model.world import World
from .outcomes import Flight, PlannedFlights, PlannedLap, Route, flight_of
from .planning.bound import upper_bound
from .planning.lap import ProgressCallback, solve_lap
from .planning.methods import method_for
from .planning.window import Deadline, Method
from .provenance import with_warning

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
    _check_budget(time_budget)
    if scenario.fleet_size > 1:
        raise BadInputError("fleet: plan_lap gives one lap; use plan_flights")
    planner, clock = method_for(scenario, method, solver, effort), time.perf_counter()
    choice = resolve_period(scenario, World.of(scenario), Deadline(), progress)
    choosing = time.perf_counter() - clock
    scenario = scenario.model_copy(update={"period": choice.period})
    world = World.of(scenario)
    lap = solve_lap(planner, world, time_budget, progress)
    check_battery(scenario, world, lap.totals.energy)
    summary = results.score(world, lap.totals) | {
        "upper_bound": upper_bound(world),
        "period": world.period,
        "method": method,
        "window_seconds": lap.window_seconds,
    }
    summary |= _about_the_choice(choice, choosing) | results.warnings_of(scenario.provenance)
    return PlannedLap(scenario, lap.plan, summary)


def _about_the_choice(choice: PeriodChoice, seconds: float) -> dict[str, Any]:
    curve = [list(point) for point in choice.curve.items()]
    return {"period_curve": curve, "period_seconds": seconds} if curve else {}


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
    In a fleet each aircraft has such a flight or lap, and sorties are dealt out among them.
    """
    scenario = _checked_for_laps(scenario, laps)
    _check_budget(time_budget)
    world, lap, size = World.of(scenario), None, scenario.fleet_size
    airfield = Airfield.of(scenario, world)
    if airfield and (data := scenario.data) is not None:
        from .missions.sorties import plan_sorties

        planner = method_for(scenario, method, solver, effort)
        plans = plan_sorties(planner, world, airfield, data, progress)
        itineraries = [Itinerary(world, airfield, (Part(plan),)) for plan in plans]
        totals = sum((each.totals for each in itineraries), world.nothing())
        summary = results.data_score(world, data, totals) | {"method": method}
        if size > 1:
            from .missions.fleet.timetable import timetabled

            itineraries = timetabled(itineraries, size, scenario.separation)
            if (idle := size - len(plans)) > 0:
                text = f"{len(plans)} sortie(s) fetch all the data, so {idle} aircraft stay at home"
                scenario = with_warning(scenario, text)
    elif size > 1:
        planner = method_for(scenario, method, solver, effort)
        return _plan_fleet(scenario, planner, method, laps, time_budget, progress)
    else:
        lap = plan_lap(
            scenario,
            method=method,
            solver=solver,
            time_budget=time_budget,
            progress=progress,
            effort=effort,
        )
        scenario, summary, world = lap.scenario, dict(lap.summary), World.of(lap.scenario)
        if not airfield:
            alone = laps_alone(world, lap.plan, laps, scenario.battery_energy)
            return PlannedFlights(scenario, [alone], summary, [lap])
        itineraries = [laps_from_home(world, airfield, lap.plan, laps)]
    summary |= _about(airfield, itineraries) | results.warnings_of(scenario.provenance)
    return PlannedFlights(scenario, itineraries, summary, [lap] if lap else [])


def _plan_fleet(
    scenario: Scenario,
    planner: Method,
    method: str,
    wanted: int | None,
    time_budget: float | None,
    progress: ProgressCallback | None,
) -> PlannedFlights:
    from .missions.fleet.laps import fleet_flights, fleet_laps, fleet_period

    began = time.perf_counter()
    choice = fleet_period(scenario, World.of(scenario), progress)
    chosen = time.perf_counter()
    scenario = scenario.model_copy(update={"period": choice.period})
    world, (shares, laps) = World.of(scenario), fleet_laps(planner, scenario, time_budget, progress)
    itineraries = fleet_flights(scenario, shares, laps, wanted)
    plans = [lap.plan.widened(share.own) for share, lap in zip(shares, laps, strict=True)]
    summary = results.score(world, sum(map(world.totals, plans), world.nothing())) | {
        "upper_bound": upper_bound(world, len(plans)),
        "period": world.period,
        "method": method,
        "window_seconds": [seconds for lap in laps for seconds in lap.window_seconds],
        "fleet_seconds": time.perf_counter() - chosen,
        "aircraft": [
            results.aircraft_row(number, each.world, lap.totals)
            for number, (each, lap) in enumerate(zip(itineraries, laps, strict=True), 1)
        ],
    }
    summary |= _about_the_choice(choice, chosen - began) | results.warnings_of(scenario.provenance)
    if airfield := itineraries[0].airfield:
        summary |= _about(airfield, itineraries)
    return PlannedFlights(scenario, itineraries, summary, [Route(scenario, plan) for plan in plans])


def _about(airfield: Airfield, itineraries: list[Itinerary]) -> dict[str, Any]:
    rows = []
    for number, each in enumerate(itineraries, 1):
        name = "plan" + "-whole" * bool(each.laps) + f"-{number}" * (len(itineraries) > 1)
        row = results.flight_row(airfield, each.seconds, each.metres, each.totals.energy)
        who = {"aircraft": each.aircraft, "takeoff_at": each.takeoff_at} if each.aircraft else {}
        rows.append({"file": f"{name}.csv", "laps": each.laps} | who | row)
    return {"flights": rows, "landing_heading": airfield.landing_heading}


def _check_budget(time_budget: float | None) -> None:
    if time_budget is not None and not time_budget >= 0:
        raise BadInputError(f"time_budget: should be 0 or more, not {time_budget}")


def _checked_for_laps(scenario: Scenario, laps: int | None) -> Scenario:
    if laps is not None and laps < 1:
        raise BadInputError(f"laps: should be 1 or more, not {laps}")
    if laps and laps > MOST_LAPS:
        raise BadInputError(f"laps: the limit is {MOST_LAPS}, not {laps}")
    if laps and scenario.data is not None:
        return with_warning(scenario, "laps: has no effect where the job is to fetch data")
    return scenario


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
    from .sim.closed_loop import ClosedLoop
    from .sim.fleet import ClosedFleet

    scenario = _checked_for_laps(scenario, laps)
    check_length(scenario, laps, ROW_SPACING)
    if open_loop and scenario.home:
        raise BadInputError("open_loop: a flight with a home must replan, to be back in time")
    if open_loop and scenario.fleet_size > 1:
        raise BadInputError("open_loop: a fleet must replan, to keep to its airspace")
    planner = method_for(scenario, method, solver)
    if scenario.fleet_size > 1:
        logs = ClosedFleet(scenario, planner).fly(laps, progress)
    else:
        logs = [ClosedLoop(scenario, planner, open_loop=open_loop).fly(laps, progress)]
    if scenario.data is None and not all(log.laps() for log in logs):
        # This raises, and names the battery that would do, unless the day alone was to blame.
        plan_flights(scenario, laps=1, method=method, solver=solver)
    return flight_of(logs, scenario)
