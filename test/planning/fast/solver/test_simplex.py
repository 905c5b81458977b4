import numpy as np
import pytest

from rho_planner.planning.fast.solver.simplex import along_step, multiplier_step


@pytest.mark.parametrize("filled", [0.05, 0.3, 1])
def test_a_step_solves_the_constrained_quadratic_in_any_order(filled):
    rng = np.random.default_rng(0)
    root = rng.normal(size=(30, 30)) * (rng.random((30, 30)) < filled)
    curvature, slope, multipliers = root @ root.T + np.eye(30), rng.normal(size=30), rng.random(30)
    conditions = np.block([[curvature, multipliers[:, None]], [multipliers, 0]])
    expected = np.linalg.solve(conditions, np.append(-slope, 0))[:-1]
    rank = rng.permutation(30).astype(np.uint32)
    step = multiplier_step(curvature / 2, 0.5, np.triu(curvature), slope, multipliers, rank)
    np.testing.assert_allclose(step, expected)


def test_no_step_takes_a_multiplier_to_zero():
    still = np.zeros((1, 2))
    _, multipliers = along_step(still, still, np.array([0.5, 0.5]), np.array([-50.0, 1]), 1.0)
    assert multipliers.min() > 0
    assert multipliers.sum() == pytest.approx(1)
