import numpy as np
import pytest

from rho_planner.model.plan import State
from rho_planner.planning.fast.solver.banded import Layout, backward, factorise, forward
from rho_planner.planning.geometry.spline import Spline

STILL = State(np.zeros(3), np.zeros(3))


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("ends", [None, (STILL, STILL)])
@pytest.mark.parametrize("slots", [8, 9, 90])
def test_it_solves_what_a_dense_solver_does(ends, slots, axes):
    rng, spline = np.random.default_rng(0), Spline(np.arange(slots + 1.0), ends)
    layout, size, entries = Layout(spline, axes), axes * spline.unknowns, 3 * axes
    roots, gradient = rng.normal(size=(slots, entries, entries)), rng.normal(size=(slots, entries))
    blocks = roots @ roots.transpose(0, 2, 1)
    dense, side = np.zeros((layout.length, layout.length)), np.zeros(layout.length)
    for rows, block, slope in zip(layout.slots, blocks, gradient, strict=True):
        dense[np.ix_(rows, rows)] += block
        side[rows] += slope
    expected = np.zeros(layout.length)
    expected[:size] = -np.linalg.solve(dense[:size, :size] + np.eye(size) / 2, side[:size])

    def factorised(concave):
        packed = blocks[:, np.tri(entries, dtype=bool)]
        band, hessian = np.zeros((layout.length, layout.width)), [packed, concave * packed]
        hessian = np.ascontiguousarray(np.stack(hessian, 1))
        return band, factorise(band, hessian, layout.slots, 1.0, 0.5, np.ones(layout.length))

    (band, is_convex), half = factorised(0), np.zeros((1, layout.length))
    forward(band, gradient, layout.slots, half)
    assert is_convex
    np.testing.assert_allclose(backward(band, half[0], layout.points), expected[layout.points])
    assert not factorised(-2)[1]
