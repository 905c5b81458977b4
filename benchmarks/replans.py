"""How long a replan takes: the median, the tail, and by how much it overruns its budget.

Each flight is replanned as the loop does it, from a state and with links that are a little off.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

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
from rho_planner.planning.sorties.solve import SortiePlanner
from rho_planner.planning.window import Deadline, Method, Needs
from rho_planner.processes import on_all_cores

from . import report
from .families import KINDS, UNSEEN, site

sys.path.append(str(Path(__file__).parents[1] / "test"))
SITES, EACH = 100, 100  # windows of each site
BUDGETED = 10  # one window in so many is solved again with a budget
BUDGETS = 0.3, 1.0  # of the time that it took
CLOCK = time.thread_time
METRES, METRES_PER_SECOND, DECIBELS = 1.0, 0.1, 0.3  # how far off, as standard deviations
SHORTEST = 20.0  # s of a sortie that are still replanned
NEEDS = Needs.in_flight(heights=True)
Solver = Callable[[Any], Any]


def _off(world: World, state: State, rng: np.random.Generator) -> tuple[World, tuple[State, ...]]:
    gains = from_db(rng.normal(0, DECIBELS, len(world.names)))
    channel = replace(world.channel, snr_at_1m=world.channel.snr_at_1m * gains)
    noise = rng.normal(0, [[METRES], [METRES_PER_SECOND]], (2, world.axes))
    position, velocity = np.array(state) + noise
    starts = State(position, world.flyable(velocity)), state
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


@contextmanager
def _sorties_found() -> Iterator[list[float]]:
    """The times at which a sortie's planner comes by a verified plan."""
    times, tried = list[float](), SortiePlanner._tried

    def noting(planner: SortiePlanner, find: Callable[[], Any]) -> Any:
        if found := tried(planner, find):
            times.append(CLOCK())
        return found

    with patch.object(SortiePlanner, "_tried", noting):
        yield times


def _overruns(task: Any, method: Method, budget: float) -> tuple[float, float]:
    """The seconds past the budget: all of them, and those in which the solver had a plan.

    A lap has one from the start, the plan in force. A sortie has none until it has all the data.
    """
    with _sorties_found() as found:
        began = CLOCK()
        seconds = run_task(task, method, budget, CLOCK).seconds
    return seconds - budget, seconds - max(budget, found[0] - began if found else 0.0)


def _measure(kind: str, number: int) -> tuple[list[float], list[tuple[float, float]], int]:
    """The seconds of each replan, the overruns, and how many found no plan."""
    seconds, overruns, failures = [], [], []
    method = ready_method(needs=NEEDS)

    def solve(task: Any) -> Any:
        answer = run_task(task, method, None, CLOCK)
        seconds.append(answer.seconds)
        if not isinstance(answer, Solved):
            return failures.append(answer)
        for share in BUDGETS if len(seconds) % BUDGETED == 0 else ():
            overruns.append(_overruns(task, method, share * answer.seconds))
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
    times, (late, with_plan) = 1e3 * np.array(seconds), 1e3 * np.concatenate(overruns).T
    median, tail, worst = np.percentile(times, [50, 99, 100])
    own_tail = np.percentile(times / np.median(times, axis=1, keepdims=True), 99)
    return [
        kind, times.size, sum(failures), f"{median:.1f} / {tail:.0f} / {worst:.0f}",
        f"{tail / median:.1f}×", f"{own_tail:.1f}×",
        *(f"{each.max():.0f} ms; {(each > 50).sum()} of {each.size}" for each in (with_plan, late)),
    ]  # fmt: skip


def run(reference: Path | None) -> None:
    ready_method(needs=NEEDS)
    header = "Job", "Windows", "No plan", "Median / 99 % / worst (ms)", "99 %, of the median"
    more = "Of its own site's median", "Overrun with a plan", "With or without"
    report.table("replans", header + more, map(row, ("Laps", "Terrain", "Sorties")))
