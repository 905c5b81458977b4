"""How long a replan takes: the median, the tail, and by how much it overruns its budget.

Each flight is replanned as the loop does it, from a state and with links that are a little off.
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from rho_planner import NoFeasiblePlanError, Scenario, plan_flights
from rho_planner.flight.tasks.answers import Solved
from rho_planner.flight.tasks.laps import ReplanWindow
from rho_planner.flight.tasks.request import run as run_task
from rho_planner.flight.tasks.sorties import ReplanSortie
from rho_planner.missions.problem import MissionProblem
from rho_planner.model.plan import State
from rho_planner.model.values import from_db
from rho_planner.model.world import World
from rho_planner.planning.grid import Grid
from rho_planner.planning.methods import ready_method
from rho_planner.planning.objectives import EFFICIENCY
from rho_planner.planning.solve import solve_first_window
from rho_planner.planning.window import Deadline, Needs
from rho_planner.processes import on_all_cores

from . import report
from .families import KINDS, UNSEEN, site

sys.path.append(str(Path(__file__).parents[1] / "test"))
SITES, EACH = 100, 100  # windows of each site
BUDGETED, BUDGETS = (
    10,
    (0.3, 1.0),
)  # one window in so many is solved again, in these shares of its time
METRES, METRES_PER_SECOND, DECIBELS = 1.0, 0.1, 0.3  # how far off, as standard deviations
SHORTEST = 20.0  # s of a sortie that are still replanned
NEEDS = Needs.in_flight(heights=True)
Solver = Callable[[Any], Any]


def _off(world: World, state: State, rng: np.random.Generator) -> tuple[World, tuple[State, ...]]:
    gains = from_db(rng.normal(0, DECIBELS, len(world.names)))
    channel = replace(world.channel, snr_at_1m=world.channel.snr_at_1m * gains)
    noise = rng.normal(0, [[METRES], [METRES_PER_SECOND]], (2, world.axes))
    starts = State(*(np.array(state) + noise)), state
    return replace(world, channel=channel), starts[::-1] if world.height_limits else starts


def _laps(scenario: Scenario, solve: Solver, rng: np.random.Generator) -> Iterator[None]:
    true = World.of(scenario).centred()[0]
    lap, grid = solve_first_window(ready_method(needs=NEEDS), true, Deadline()).plan, Grid.of(true)
    while True:
        plan, flown = lap, true.nothing()
        for k in range(grid.windows):
            knots = grid.knots(k * grid.executed_slots)
            flown += true.totals(plan.between(plan.start_time, knots[0])) if k else true.nothing()
            plan = plan.between(knots[0], knots[-1])
            world, starts = _off(true, plan.start, rng)
            plan = solve(ReplanWindow(world, knots, EFFICIENCY, flown, starts, plan, lap)) or plan
            yield


def _sorties(scenario: Scenario, solve: Solver, rng: np.random.Generator) -> Iterator[None]:
    problem, sortie = MissionProblem.of(scenario), plan_flights(scenario).flights[0].plan
    true = problem.world
    if sortie.duration <= SHORTEST:
        raise NoFeasiblePlanError("it is over before a replan")
    while True:
        plan, left = sortie, np.minimum(true.totals(sortie).bits, scenario.data)
        while left.any() and plan.duration > SHORTEST:
            handover = plan.start_time + rng.uniform(0.5, 1) * min(80, plan.duration / 3)
            left = np.maximum(left - true.totals(plan.between(plan.start_time, handover)).bits, 0)
            plan = plan.between(handover, plan.end_time).starting_at(0.0)
            world, starts = _off(true, plan.start, rng)
            plan = solve(ReplanSortie(world, problem.airfield, left, np.inf, starts, plan)) or plan
            yield


def _site(kind: str, number: int) -> Scenario:
    from grounds import random_site
    from loggers import logger_site

    if kind == "Laps":
        return site(KINDS[number % len(KINDS)], UNSEEN + number)
    if kind == "Terrain":
        return random_site(UNSEEN + number)
    return logger_site(UNSEEN + number, count=3 + number % 10)


def _measure(kind: str, number: int) -> tuple[list[float], list[float], int]:
    """The seconds of each replan, the overruns, and how many found no plan."""
    seconds, overruns, failures = [], [], []
    method, clock = ready_method(needs=NEEDS), time.thread_time

    def solve(task: Any) -> Any:
        answer = run_task(task, method, None, clock)
        seconds.append(answer.seconds)
        if not isinstance(answer, Solved):
            return failures.append(answer)
        for share in BUDGETS if len(seconds) % BUDGETED == 0 else ():
            budget = share * answer.seconds
            overruns.append(run_task(task, method, budget, clock).seconds - budget)
        return answer.plan

    for other in count(number, SITES):
        flight = _sorties if kind == "Sorties" else _laps
        try:
            list(islice(flight(_site(kind, other), solve, np.random.default_rng(other)), EACH))
            return seconds, overruns, len(failures)
        except NoFeasiblePlanError:  # the site has no plan to begin from
            continue
    raise AssertionError


def row(kind: str, sites: int = SITES) -> list[object]:
    seconds, overruns, failures = zip(
        *on_all_cores(partial(_measure, kind), range(sites)), strict=True
    )
    times, late = 1e3 * np.array(seconds), 1e3 * np.concatenate(overruns)
    median, tail, worst = np.percentile(times, [50, 99, 100])
    own_tail = np.percentile(times / np.median(times, axis=1, keepdims=True), 99)
    return [
        kind, times.size, sum(failures), f"{median:.1f} / {tail:.0f} / {worst:.0f}",
        f"{tail / median:.1f}×", f"{own_tail:.1f}×",
        f"{late.max():.0f}", f"{(late > 50).sum()} of {late.size}",
    ]  # fmt: skip


def run(reference: Path | None) -> None:
    ready_method(needs=NEEDS)
    header = "Job", "Windows", "No plan", "Median / 99 % / worst (ms)", "99 %, of the median"
    more = "Of its own site's median", "Worst overrun (ms)", "Overruns beyond 50 ms"
    report.table("replans", header + more, map(row, ("Laps", "Terrain", "Sorties")))
