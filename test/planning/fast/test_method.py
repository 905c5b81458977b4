"""Speed, guarded by counts and not by a clock; effort; and large sites."""

import os
import subprocess
import sys
from itertools import count

import numpy as np
import pytest
from support import nodes, paper_600, scenario

from rho_planner import BadInputError, load_scenario, plan_lap
from rho_planner.model.world import World
from rho_planner.planning.grid import Grid
from rho_planner.planning.lap import solve_lap
from rho_planner.planning.objectives import EFFICIENCY
from rho_planner.planning.solve import solve_closed_lap, solve_window
from rho_planner.planning.window import Deadline, FixedEnds, Window


@pytest.mark.parametrize(("period", "most_first"), [(280, 60), (600, 300), (1200, 400)])
def test_steps_in_each_window(fast, period, most_first):
    lap = solve_lap(fast, World.of(paper_600(period=period)))
    first, *later = (report.steps for report in lap.reports)
    assert first <= most_first
    assert sum(later) / len(later) <= 9


def test_nothing_is_compiled_or_imported_inside_a_window():
    program = """
import sys
from numba.core import event
from rho_planner import load_scenario
from rho_planner.model.world import World
from rho_planner.planning.lap import solve_lap
from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs
method = ready_method(needs=Needs(airspace=True))
zones = [dict(x=600, y=2000, radius=300)]
cases = [{}, dict(aircraft="quadrotor", no_fly=zones)]
cases += [dict(wind=dict(east=5), radio=dict(path_loss_exponent=3))]
worlds = [World.of(load_scenario(period=400, **keys)) for keys in cases]
with event.install_recorder("numba:compiler_lock") as compiling:
    for world in worlds:
        solve_lap(method, world)
print(len(compiling.buffer), sorted({"cvxpy", "matplotlib", "rclpy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "0 []"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a process's set of cores")
def test_more_effort_gives_no_worse_a_plan_and_the_same_on_any_number_of_cores():
    given = scenario(np.random.default_rng(0).uniform(0, 3000, (14, 2)), period=700)
    on_all, cores = plan_lap(given, effort=4), os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        on_one = plan_lap(given, effort=4)
    finally:
        os.sched_setaffinity(0, cores)
    np.testing.assert_array_equal(on_all.positions, on_one.positions)
    assert on_all.bits_per_joule > 0.9995 * plan_lap(given).bits_per_joule


@pytest.mark.parametrize("effort", [0, 1.5, "2"])
def test_an_effort_is_a_whole_number(effort):
    with pytest.raises(BadInputError, match="effort"):
        plan_lap(scenario(), effort=effort)


@pytest.mark.slow
def test_no_later_window_starves_a_node_of_a_large_site(fast):
    sites = np.random.default_rng(0).uniform(0, 9500, (200, 2)).round()
    world = World.of(paper_600(nodes=nodes(sites), period=2880))
    first = world.totals(solve_closed_lap(fast, world, Deadline()))
    lap = solve_lap(fast, world)
    assert world.bits_per_joule(lap.totals) > 0.999 * world.bits_per_joule(first)


def test_the_receding_horizon_adds_no_changes_of_speed():
    def turns(**horizon):
        speeds = np.linalg.norm(plan_lap(load_scenario(horizon=horizon)).velocities, axis=1)
        return np.count_nonzero(np.diff(np.sign(np.diff(speeds))))

    assert turns() <= turns(window=600, execute=600) + 2 <= 24


@pytest.mark.parametrize("readings", range(1, 9))
def test_a_replan_that_runs_out_of_time_takes_no_further_step_and_has_a_plan(fast, readings):
    """The clock advances each time that it is read, which is once for each step."""
    world = World.of(load_scenario())
    lap, knots = solve_closed_lap(fast, world, Deadline()), Grid.of(world).knots(160)
    rest, flown = lap.between(knots[0], knots[-1]), world.totals(lap.between(0, knots[0]))
    window = Window(world, knots, EFFICIENCY, FixedEnds(rest.start, rest.end), flown)
    solution = solve_window(fast, window, rest, Deadline(readings, count().__next__))
    assert solution.report.steps <= readings
    assert window.value(solution.plan) > 0.999 * window.value(rest)
