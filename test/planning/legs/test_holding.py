import numpy as np
import pytest
from support import assert_flyable, scenario

from rho_planner.model.plan import State
from rho_planner.model.world import World
from rho_planner.planning.legs.holding import hold


@pytest.mark.parametrize("wind", [0, 12, 35])
def test_a_hold_stays_near_or_else_loses_least_ground(wind):
    given = scenario(wind={"east": wind})
    plan = hold(World.of(given), State(np.zeros(2), np.array([20.0 + wind, 0])), 0j)
    assert_flyable(given, plan)
    if wind < 30:
        assert np.linalg.norm(plan.positions, axis=1).max() < 700
    else:
        assert plan.velocities[-1] == pytest.approx([5, 0], abs=4)
