from dataclasses import replace

import numpy as np
import pytest
from support import (
    FIVE,
    assert_flyable,
    nodes,
    paper_600,
    plan_of,
    scenario,
)

from rho_planner import plan_lap
from rho_planner.model.world import World
from rho_planner.planning.lap import solve_lap


def test_the_same_input_gives_the_same_plan_wherever_the_coordinates_put_it():
    near = plan_lap(paper_600())
    far = plan_lap(paper_600(nodes=nodes(np.add(FIVE, [512345.678, 6543210.987]))))
    assert near.bits_per_joule > 0.995 * 1992.85
    np.testing.assert_allclose(far.positions - [512345.678, 6543210.987], near.positions, atol=1e-6)


def test_weights_set_the_shares_of_the_bits():
    a, b, c = nodes([(0, 0), (900, 100), (400, 800)])
    bits = plan_lap(scenario(nodes=[a | {"weight": 3}, b, c | {"tx_power": 1}])).summary["bits"]
    assert [bits["gn1"] / 3, bits["gn3"]] == pytest.approx([bits["gn2"]] * 2, rel=1e-3)


def test_the_conventional_method_is_one_window():
    lap = plan_lap(scenario(horizon={"window": 160, "execute": 160}))
    assert len(lap.summary["window_seconds"]) == 1
    assert lap.bits_per_joule == pytest.approx(plan_lap(scenario()).bits_per_joule, rel=0.005)


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_with_no_time_at_all_there_is_still_a_verified_plan(method):
    hurried = plan_lap(paper_600(), method=method, time_budget=0)
    assert_flyable(paper_600(), plan_of(hurried))
    assert 0 < hurried.bits_per_joule < plan_lap(paper_600()).bits_per_joule


def test_a_window_that_fails_leaves_the_last_plan_in_force(fast):
    class FailsWhenWarm:
        replans = True

        def solve(self, window, guess, deadline):
            found = fast.solve(window, guess, deadline)
            return replace(found, plan=found.plan.moved(np.array([9.0, 0]))) if guess else found

    lap = solve_lap(FailsWhenWarm(), World.of(scenario()))
    assert_flyable(scenario(), lap.plan)
    assert lap.plan.durations.max() == pytest.approx(1)


def test_repeated_plans_agree_to_the_last_bit():
    assert len({plan_lap(paper_600()).positions.tobytes() for _ in range(20)}) == 1
