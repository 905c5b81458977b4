import numpy as np
import pytest

from rho_planner.model.plan import State
from rho_planner.planning.fast.banded import backward, factorise, forward
from rho_planner.planning.spline import Spline

STILL = State(np.zeros(2), np.zeros(2))


@pytest.mark.parametrize("ends", [None, (STILL, STILL)])
@pytest.mark.parametrize("slots", [8, 9])
def test_it_solves_what_a_dense_solver_does(ends, slots):
    rng, spline = np.random.default_rng(0), Spline(np.arange(slots + 1.0), ends)
    roots, gradient = rng.normal(size=(slots, 6, 6)), rng.normal(size=(slots, 6))
    blocks, size = roots @ roots.transpose(0, 2, 1), 2 * spline.unknowns
    dense, side = (
        np.zeros((size + 2, size + 2)),
        np.zeros(size + 2),
    )  # the spare rows take pinned points
    for n in range(slots):
        rows = (2 * spline.unknown[n : n + 3, None] + [0, 1]).ravel()
        dense[np.ix_(rows, rows)] += blocks[n]
        side[rows] += gradient[n]
    expected = np.linalg.solve(dense[:size, :size], side[:size]).reshape(-1, 2)
    factor, convex = factorise(np.array([blocks, 0 * blocks]), spline.unknown, 0.0, np.zeros(slots))
    half = forward(factor, gradient, spline.unknown, np.zeros((size, 1)))
    assert convex
    np.testing.assert_allclose(
        backward(factor, half[:, 0], spline.unknown, 2),
        np.vstack([expected, [0, 0]])[spline.unknown],
    )
    assert not factorise(np.array([blocks, -2 * blocks]), spline.unknown, 1.0, np.zeros(slots))[1]
