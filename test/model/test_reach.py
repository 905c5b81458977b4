import numpy as np
import pytest
from grounds import rough, terrain
from support import scenario

from rho_planner.model.values import at_height
from rho_planner.model.world import World

DIPOLE = {"gain_by_elevation": "dipole", "rate_table": "lte", "path_loss_exponent": 2.8}
STEEP = terrain(rough(np.random.default_rng(0), 300))


@pytest.mark.parametrize("radio", [{}, DIPOLE])
@pytest.mark.parametrize("heights", [{}, {"min_height": 40, "max_height": 90}, {"terrain": STEEP}])
def test_no_allowed_place_has_a_higher_rate(radio, heights):
    world, rng = World.of(scenario(radio=radio, **heights)), np.random.default_rng(0)
    places = world.channel.sites[rng.integers(3, size=9000)] + rng.normal(0, 120, (9000, 2))
    points = at_height(
        places, world.lowest_flight(places) + bool(heights) * 50 * rng.random(9000) ** 4
    )
    rates = world.channel.rates(points)
    share = rates / world.reach.rates(
        np.linalg.norm(places[:, None] - world.channel.sites, axis=-1)
    )
    assert 0.9 < share.max() <= 1 + 1e-9
