import numpy as np
import pytest

from rho_planner.planning.fast.solver.simplex import MANY, along_step, multiplier_step


def random_curvature(rng, nodes, slots):
    """In the dual's form, and as a matrix."""
    candidates = np.array([rng.choice(nodes, 3, replace=False) for _ in range(slots)], np.uint32)
    couplings, matrix = rng.random((slots, 3)), np.zeros((nodes, nodes))
    for who, own in zip(candidates, couplings, strict=True):
        matrix[np.ix_(who, who)] -= np.outer(own, own) * (1 - np.eye(3))
    diagonal, first = 0.1 - matrix.sum(1), np.arange(0, 3 * slots + 1, 3, dtype=np.uint32)
    return (diagonal, first, candidates.ravel(), couplings.ravel()), matrix + np.diag(diagonal)


@pytest.mark.parametrize(("nodes", "slots"), [(30, 5), (30, 100), (MANY + 1, 300)])
def test_a_step_solves_the_constrained_quadratic_in_any_order(nodes, slots):
    rng = np.random.default_rng(0)
    (curvature, matrix), root = random_curvature(rng, nodes, slots), rng.normal(size=(nodes, 4))
    gram, slope, multipliers = root @ root.T, rng.normal(size=nodes), rng.random(nodes)
    conditions = np.block([[gram + matrix / 2, multipliers[:, None]], [multipliers, 0]])
    expected = np.linalg.solve(conditions, np.append(-slope, 0))[:-1]
    rank = rng.permutation(nodes).astype(np.uint32)
    step = multiplier_step(gram, 0.5, curvature, slope, multipliers, rank)
    np.testing.assert_allclose(step, expected)


def test_no_step_takes_a_multiplier_to_zero():
    still = np.zeros((1, 2))
    _, multipliers = along_step(still, still, np.array([0.5, 0.5]), np.array([-50.0, 1]), 1.0)
    assert multipliers.min() > 0
    assert multipliers.sum() == pytest.approx(1)
