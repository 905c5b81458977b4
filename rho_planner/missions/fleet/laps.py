"""A fleet's laps: the period that all share, each aircraft's lap, and its flight from home."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.scenario import Scenario
from ...model.world import World
from ...planning.fast.method import FastMethod
from ...planning.lap import Lap, ProgressCallback, solve_lap
from ...planning.methods import method_for, ready_method
from ...planning.verify import separation_faults
from ...planning.window import Deadline, Method
from ...processes import on_all_cores
from ..itinerary import Itinerary, laps_alone, laps_from_home
from ..period import PeriodChoice, check_battery, resolve_period, usual_period
from .division import Division, Workload
from .route_estimates import mask_of
from .timetable import timetabled


def fleet_period(
    scenario: Scenario, world: World, progress: ProgressCallback | None = None
) -> PeriodChoice:
    """As `resolve_period`, for the split that sketches find best at a likely period."""
    if scenario.period != "auto":
        return PeriodChoice(scenario.period, {})
    likely = replace(world, period=usual_period(scenario, world))
    airfield, worlds = Airfield.of(scenario, world), [likely] * scenario.fleet_size
    division = Division(ready_method(), worlds, scenario.separation, airfield)
    groups = [mask_of(group, len(world.names)) for group in division.split_search().ranked()[0]]
    return resolve_period(scenario, world, Deadline(), progress, groups)


def first_division(scenario: Scenario) -> tuple[World, list[Workload]]:
    """For a flight: the site with its period, and the shares. Raises NoFeasiblePlanError."""
    site, data = World.of(scenario), scenario.data
    if data is None:
        site = replace(site, period=fleet_period(scenario, site).period)
    worlds, airfield = [site] * scenario.fleet_size, Airfield.of(scenario, site)
    method, separation = method_for(scenario), scenario.separation
    return site, Division(
        method, worlds, separation, airfield, data, needs_holding_areas=True
    ).workloads()


def fleet_laps(
    method: Method,
    scenario: Scenario,
    time_budget: float | None = None,
    progress: ProgressCallback | None = None,
) -> tuple[list[Workload], list[Lap]]:
    """Verified laps, each for its aircraft's own nodes. Raises NoFeasiblePlanError."""
    world, is_fast = World.of(scenario), isinstance(method, FastMethod)
    judge, airfield = method if is_fast else ready_method(), Airfield.of(scenario, world)
    division = Division(judge, [world] * scenario.fleet_size, scenario.separation, airfield)
    workloads = division.workloads(progress=progress)

    def lap_of(aircraft: int) -> Lap:
        workload = workloads[aircraft]
        known = workload.option.lap if workload.option and is_fast else None
        return solve_lap(method, workload.world(world), time_budget, first_window=known)

    laps = list(on_all_cores(lap_of, range(len(workloads))))
    if broken := separation_faults([lap.plan for lap in laps], scenario.separation):
        raise NoFeasiblePlanError(f"the laps failed their check ({'; '.join(broken)})")
    check_battery(scenario, world, max(lap.totals.energy for lap in laps))
    return workloads, laps


def fleet_flights(
    scenario: Scenario, workloads: Sequence[Workload], laps: Sequence[Lap], wanted: int | None
) -> list[Itinerary]:
    """All fly as many laps: by default, what the battery allows the one that needs most."""
    site = World.of(scenario)
    airfield = Airfield.of(scenario, site)

    def flight(aircraft: int, count: int | None) -> Itinerary:
        workload, lap = workloads[aircraft], laps[aircraft].plan
        world = workload.world(site)
        if airfield:
            with_corridor = site.only(workload.own).within(
                workload.sector.area | workload.sector.corridor
            )
            found = replace(laps_from_home(with_corridor, airfield, lap, count), lap_world=world)
        else:
            found = laps_alone(world, lap, count, scenario.battery_energy)
        return replace(found, aircraft=aircraft + 1)

    flights = [flight(aircraft, wanted) for aircraft in range(len(workloads))]
    fewest = min(each.laps for each in flights)
    flights = [each if each.laps == fewest else flight(k, fewest) for k, each in enumerate(flights)]
    return timetabled(flights, len(flights), scenario.separation) if airfield else flights
