"""Receding-horizon optimisation of one lap."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..errors import NoFeasiblePlanError
from ..model.plan import Plan
from ..model.world import Totals, World
from .grid import Grid
from .objectives import EFFICIENCY, Objective
from .report import SolveReport, Step
from .solve import solve_first_window, solve_window
from .verify import faults
from .window import Deadline, FixedEnds, Method, ProgressCallback, Solution, Window


@dataclass(frozen=True, eq=False)
class Lap:
    """A verified lap, and the wall time and the report of each of its windows."""

    plan: Plan
    totals: Totals
    window_seconds: list[float]
    reports: list[SolveReport]
    steps: Sequence[Step] = ()  # that led to it, window after window


def solve_lap(
    method: Method,
    world: World,
    time_budget: float | None = None,
    progress: ProgressCallback | None = None,
    *,
    objective: Objective = EFFICIENCY,
    first_window: Plan | None = None,
    guess: Plan | None = None,
) -> Lap:
    """Run Algorithm 1: solve each window, and keep its executed part.

    `time_budget` is s for each window. `first_window` is its answer, if that is known already.
    A `guess` of the whole lap takes the place of the search.
    """
    clock = time.perf_counter()
    local, origin = world.centred()
    grid, flown, executed, seconds = Grid.of(local), local.nothing(), [], []
    if first_window:
        solution = Solution(first_window.moved(-origin), [], SolveReport())
    else:
        guess, deadline = guess and guess.moved(-origin), Deadline(time_budget)
        solution = solve_first_window(method, local, deadline, guess, objective=objective)
    reports, steps = [solution.report], list(solution.steps)
    for k in range(1, grid.windows if method.replans else 1):
        knots, plan = grid.knots(k * grid.executed_slots), solution.plan
        executed.append(plan.between(plan.start_time, knots[0]))
        # A contact that goes on from one window to the next connects only once.
        is_whole = bool(local.channel.connect_time)
        flown = _joined(local, executed) if is_whole else flown + local.totals(executed[-1])
        seconds.append(time.perf_counter() - clock)
        if progress:
            progress(k, grid.windows)
        clock, guess = time.perf_counter(), plan.between(knots[0], knots[-1])
        ends = FixedEnds(guess.start, guess.end)
        window = Window(local, knots, objective, ends, flown, multipliers=solution.multipliers)
        better = None
        with suppress(NoFeasiblePlanError):
            found = solve_window(method, window, guess, Deadline(time_budget).firm())
            old, new = (
                is_whole and objective.value(local, _joined(local, [*executed, rest]))
                for rest in (guess, found.plan)
            )
            better = found if new >= old else None
        solution = better or Solution(plan.on(knots), [], SolveReport())  # else it stays in force
        reports.append(solution.report)
        steps += solution.steps
    first, *rest = [*executed, solution.plan]
    lap = first.then(*rest).moved(origin)
    if broken := faults(world, lap, world.ends, reserve=0):
        raise NoFeasiblePlanError(f"the lap failed its check ({'; '.join(broken)})")
    totals = (
        world.totals(lap) if world.channel.connect_time else flown + local.totals(solution.plan)
    )
    return Lap(lap, totals, [*seconds, time.perf_counter() - clock], reports, steps)


def _joined(world: World, plans: list[Plan]) -> Totals:
    return world.totals(plans[0].then(*plans[1:]))
