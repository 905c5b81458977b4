import numpy as np
import pytest

from rho_planner.planning.geometry.close_enough import close_enough_path


def length_through(centres, radii, ends=(0j, 0j)):
    detours = np.zeros((len(centres) + 2,) * 2)
    order, places = close_enough_path(np.array(ends), centres, radii, detours, 0)
    assert sorted(order) == list(range(len(centres)))
    assert (abs(places - centres) <= radii + 1e-3).all()
    return abs(np.diff(np.r_[ends[0], places[order], ends[1]])).sum()


def test_discs_that_a_straight_line_crosses_cost_nothing():
    rng = np.random.default_rng(0)
    centres = rng.uniform(0, 1000, 30) + 1j * rng.uniform(-40, 40, 30)
    assert length_through(centres, np.full(30, 50.0), (0j, 1000 + 0j)) == pytest.approx(1000)


def test_round_a_ring_of_discs_it_touches_their_inner_edges():
    centres = 1000 * np.exp(2j * np.pi * np.random.default_rng(1).permutation(12) / 12)
    length = length_through(centres, np.full(12, 200.0), (800 + 0j, 800 + 0j))
    assert length == pytest.approx(12 * 1600 * np.sin(np.pi / 12), rel=1e-3)
