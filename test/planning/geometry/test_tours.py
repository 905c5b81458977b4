from itertools import permutations

import numpy as np
import pytest

from rho_planner.planning.geometry.tours import short_paths


@pytest.mark.parametrize("seed", range(6))
def test_the_first_path_is_the_shortest(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1000, (9, 2))

    def length(order):
        return np.linalg.norm(np.diff(points[list(order)], axis=0), axis=1).sum()

    order = short_paths(points, 3, rng)[0]
    assert (order[0], order[-1], sorted(order)) == (0, 8, list(range(9)))
    assert length(order) == pytest.approx(
        min(length((0, *p, 8)) for p in permutations(range(1, 8)))
    )
