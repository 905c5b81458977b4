from dataclasses import replace

import numpy as np
import pytest
from support import first_window, nodes, scenario

from rho_planner.model.world import Totals
from rho_planner.planning.circles import circles
from rho_planner.planning.fast.solver.dual import initial_multipliers, solve_dual_in_stages
from rho_planner.planning.fast.solver.scheduled import FINAL_SMOOTHING
from rho_planner.planning.fast.solver.simplex import MANY
from rho_planner.planning.paper.schedule import best_schedule


@pytest.mark.parametrize(("seed", "count"), [*((k, 2 + k) for k in range(12)), (3, MANY + 20)])
def test_the_schedule_matches_an_exact_linear_program(seed, count):
    """With unequal nodes, and some so far ahead that their multiplier should fall to nothing."""
    rng = np.random.default_rng(seed)
    unequal = [
        node | {"weight": rng.uniform(1, 4), "tx_power": 10 ** rng.uniform(-3, -1)}
        for node in nodes(rng.uniform(0, 1500, (count, 2)))
    ]
    window = first_window(scenario(nodes=unequal, radio={"path_loss_exponent": 2 + seed / 15}))
    world, route = window.world, next(circles(window))
    ahead = rng.choice([0, 0, 2e6, 1e10], len(unequal)) * (np.arange(len(unequal)) > 0)
    window = replace(window, flown=Totals(ahead, 0.0))
    rates = np.ascontiguousarray((world.slot_rates(route) / world.weights).T)
    terms = rates, route.durations, ahead / world.weights
    dual = solve_dual_in_stages(*terms, initial_multipliers(*terms, 0.03), 0.01, FINAL_SMOOTHING)
    share = window.value(route.scheduled(dual.shares)) / window.value(best_schedule(window, route))
    assert 0.999 < share < 1 + 1e-6
