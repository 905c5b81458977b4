"""Receding-horizon optimisation of one lap."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import NoFeasiblePlanError
from ..model.plan import Plan
from ..model.world import Totals, World
from .grid import Grid
from .solve import solve_closed_lap, solve_window
from .verify import faults
from .window import Deadline, Method, Window

ProgressCallback = Callable[[float, float], None]  # called with how much is done, and of how much


@dataclass(frozen=True, eq=False)
class Lap:
    plan: Plan
    totals: Totals
    window_seconds: list[float]


def solve_lap(
    method: Method,
    world: World,
    time_budget: float | None = None,
    progress: ProgressCallback | None = None,
    first_window: Plan | None = None,
) -> Lap:
    """Algorithm 1: solve each window and keep its executed part. The budget is s for each.

    The answer to the first window may be known already.
    """
    clock = time.perf_counter()
    local, origin = world.centred()
    grid, flown, executed, seconds = Grid.of(local), local.nothing(), [], []
    if first_window:
        plan = first_window.moved(-origin)
    else:
        plan = solve_closed_lap(method, local, Deadline(time_budget))
    for k in range(1, grid.windows):
        knots = grid.knots(k * grid.executed_slots)
        executed.append(plan.between(plan.start_time, knots[0]))
        flown += local.totals(executed[-1])
        seconds.append(time.perf_counter() - clock)
        if progress:
            progress(k, grid.windows)
        clock, guess = time.perf_counter(), plan.on(knots)
        window = Window(local, knots, flown, (guess.start, guess.end), multipliers=plan.multipliers)
        try:
            plan = solve_window(method, window, guess, Deadline(time_budget))
        except NoFeasiblePlanError:
            plan = guess
    first, *rest = [*executed, plan]
    lap = first.then(*rest).moved(origin)
    if broken := faults(world, lap, None, reserve=0):
        raise NoFeasiblePlanError(f"the lap failed its check ({'; '.join(broken)})")
    totals = flown + local.totals(plan)
    return Lap(lap, totals, [*seconds, time.perf_counter() - clock])
