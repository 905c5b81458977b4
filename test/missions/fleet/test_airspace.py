from itertools import combinations

import numpy as np
import pytest
import shapely
from fleets import fleet

from rho_planner.missions.fleet.airspace import cells
from rho_planner.model.world import World


@pytest.mark.parametrize("seed", range(5))
def test_cells_are_apart_even_round_lines_that_cross(seed):
    lines = list(shapely.linestrings(np.random.default_rng(seed).uniform(0, 900, (4, 3, 2))))
    areas = [area for area in cells(World.of(fleet()), lines, 80) if not area.is_empty]
    assert len(areas) > 1
    assert min(one.distance(other) for one, other in combinations(areas, 2)) >= 80
