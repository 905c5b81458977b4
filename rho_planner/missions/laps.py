"""A job of laps: the period, each aircraft's lap, and its flight from home."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..errors import NoFeasiblePlanError
from ..model.job import DEFAULT_OBJECTIVE
from ..model.plan import Plan
from ..model.world import World
from ..planning.fast.method import FastMethod
from ..planning.lap import Lap, solve_lap
from ..planning.methods import method_for
from ..planning.objectives import Objective, lap_objective
from ..planning.solve import solve_closed_lap
from ..planning.verify import separation_faults
from ..planning.window import Method
from ..processes import on_all_cores
from .fleet.division import Division, Workload
from .fleet.route_estimates import mask_of
from .fleet.timetable import timetabled
from .itinerary import Itinerary, laps_alone, laps_from_home
from .period import PeriodChoice, check_battery, resolve_period, usual_period
from .problem import MissionProblem, Options


class _LapProblem(NamedTuple):
    """What one aircraft's lap is planned for."""

    world: World  # its own nodes, and the airspace of its laps
    with_corridor: World  # and that of its ways from and to home
    objective: Objective
    first_window: Plan | None = None  # if that has been solved already


def choose_period(problem: MissionProblem, options: Options) -> PeriodChoice:
    """Return the laps' period. A fleet's is chosen for the split that is best at a likely one."""
    scenario, world, groups = problem.scenario, problem.world, []
    if scenario.period == "auto" and problem.fleet_size > 1:
        likely = problem.with_period(usual_period(scenario, world))
        split = _division(likely, method_for(scenario)).split_search().ranked()[0]
        groups = [mask_of(group, len(world.names)) for group in split]
    return resolve_period(scenario, world, options.deadline.share(1 / 2), options.progress, groups)


def divide(problem: MissionProblem, options: Options) -> list[Workload]:
    """Give each aircraft of a fleet its nodes and its airspace. Raises NoFeasiblePlanError."""
    is_fast = isinstance(options.method, FastMethod)
    method = options.method if is_fast else method_for(problem.scenario)
    division = replace(_division(problem, method), needs_holding_areas=options.online)
    return division.workloads(progress=options.progress)


def plan_laps(problem: MissionProblem, options: Options) -> tuple[list[Lap], list[Itinerary]]:
    """Return each aircraft's verified lap, and its flight. Raises NoFeasiblePlanError.

    All fly as many laps: by default, what the battery allows the one that needs most.
    """
    scenario, airfield, own = problem.scenario, problem.airfield, _lap_problems(problem, options)
    if len(own) > 1:  # each is solved in a process of its own
        options = replace(options, progress=None)
    laps = list(on_all_cores(partial(_solve, own, options), range(len(own))))
    if broken := separation_faults([lap.plan for lap in laps], scenario.separation):
        raise NoFeasiblePlanError(f"the laps failed their check ({'; '.join(broken)})")
    check_battery(scenario, problem.world, max(lap.totals.energy for lap in laps))

    def flight(k: int, count: int | None) -> Itinerary:
        if airfield:
            found = laps_from_home(own[k].with_corridor, airfield, laps[k].plan, count)
        else:
            found = laps_alone(own[k].world, laps[k].plan, count, scenario.battery_energy)
        return replace(found, aircraft=k + 1, lap_world=own[k].world)

    flights = [flight(k, 1 if scenario.start else options.laps) for k in range(len(own))]
    fewest = min(each.laps for each in flights)
    flights = [each if each.laps == fewest else flight(k, fewest) for k, each in enumerate(flights)]
    return laps, timetabled(flights, len(flights), scenario.separation) if airfield else flights


def _division(problem: MissionProblem, method: Method) -> Division:
    worlds = [problem.world] * problem.fleet_size
    return Division(method, worlds, problem.scenario.separation, problem.airfield, problem.job)


def _lap_problems(problem: MissionProblem, options: Options) -> list[_LapProblem]:
    site = problem.world
    is_solved = options.method.name == "fast" and problem.job.objective == DEFAULT_OBJECTIVE
    if problem.fleet_size == 1:
        return [_LapProblem(site, site, problem.objective)]
    return [
        _LapProblem(
            each.world(site),
            site.only(each.own).within(each.sector.area | each.sector.corridor)
            if problem.airfield
            else site,
            lap_objective(problem.job, each.throughput_weight),
            each.option.lap if each.option and is_solved else None,
        )
        for each in divide(problem, options)
    ]


def _solve(problems: list[_LapProblem], options: Options, aircraft: int) -> Lap:
    (world, _, objective, known), method = problems[aircraft], options.method
    if options.online:
        plan = solve_closed_lap(method, world, options.deadline, objective=objective)
        return Lap(plan, world.totals(plan), [], [])
    given = world, options.time_budget, options.progress
    guess = options.initial_route and options.initial_route.lasting(world.period)
    return solve_lap(method, *given, objective=objective, first_window=known, guess=guess)
