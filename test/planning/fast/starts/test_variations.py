import numpy as np
from support import scenario

from rho_planner.model.world import World
from rho_planner.planning.fast.starts.variations import Variations
from rho_planner.planning.geometry.loops import Loop
from rho_planner.planning.geometry.spline import Spline


def test_a_lap_that_is_one_short_loop_can_be_varied():
    world, spline = World.of(scenario(period=24)), Spline(np.linspace(0, 24, 25), None)
    points = spline.along(60 * np.exp(2j * np.pi * np.arange(25) / 24), np.ones(24))
    variations = Variations(world, spline, [Loop(130, 54)] * 3, np.random.default_rng(0))
    for _ in range(200):
        assert np.isfinite(variations.vary(points)).all()
