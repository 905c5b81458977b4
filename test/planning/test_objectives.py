from dataclasses import replace

import numpy as np
import pytest
from support import first_window, scenario

from rho_planner.model.plan import State
from rho_planner.model.world import World
from rho_planner.planning.objectives import LeastEnergy, MaxMinEfficiency, Transit
from rho_planner.planning.solve import solve_window
from rho_planner.planning.window import Deadline, FixedEnds, Window


def between(start, end, velocity):
    return FixedEnds(*(State(np.array(each, float), np.array(velocity)) for each in (start, end)))


def test_a_transit_flies_straight_and_steady_whatever_the_nodes_could_send(fast):
    world, ends = World.of(scenario()), between((-500, -300), (700, -300), (20.0, 0))
    window = Window(world, np.linspace(0, 60, 31), Transit(), ends)
    lured = solve_window(fast, replace(window, objective=MaxMinEfficiency()), None, Deadline()).plan
    plan = solve_window(fast, window, lured, Deadline()).plan
    assert abs(plan.positions[:, 1] + 300).max() < 5 < abs(lured.positions[:, 1] + 300).max()
    assert world.energy(plan) == pytest.approx(60 * 1000, rel=1e-3)


@pytest.mark.parametrize("weight", [1, 50])
def test_the_least_energy_meets_each_demand_whatever_the_nodes_weights(fast, weight):
    sites = [{"name": "a", "x": 300, "y": 0, "weight": weight}, {"name": "b", "x": 0, "y": 300}]
    world = World.of(scenario(nodes=sites, aircraft="quadrotor"))
    objective, ends = LeastEnergy(np.array([2e8, 6e8]), 5.0), between((0, 0), (0, 0), (0.0, 0))
    window = Window(world, np.linspace(0, 100, 101), objective, ends)
    bits = world.totals(solve_window(fast, window, None, Deadline()).plan).bits
    assert bits / objective.demand == pytest.approx([1.005] * 2, abs=0.005)


def test_a_higher_throughput_weight_spends_energy_on_bits(fast):
    window = first_window(scenario(radio={"path_loss_exponent": 2.8}))
    low, high = (
        window.world.totals(
            fast.solve(replace(window, objective=MaxMinEfficiency(weight)), None, Deadline()).plan
        )
        for weight in (0.3, 3)
    )
    assert high.bits.min() > 1.02 * low.bits.min()
    assert high.energy > 1.02 * low.energy
