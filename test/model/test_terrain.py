import numpy as np
import pytest
import shapely
from grounds import rough, terrain


def test_it_is_bilinear_between_the_centres():
    ground = terrain(lambda x, y: 3 + x / 10 + x * y / 1e3)
    points = np.random.default_rng(0).uniform(-1000, 2000, (50, 2))
    x, y = points.T
    np.testing.assert_allclose(ground.at(points), 3 + x / 10 + x * y / 1e3)


@pytest.mark.parametrize("radius", [2, 25, 130])
def test_widened_ground_is_above_all_that_is_near_and_little_more(radius):
    rng = np.random.default_rng(radius)
    ground, points = terrain(rough(rng, 150)), rng.uniform(0, 1000, (2000, 2))
    disc = radius * np.outer(np.linspace(0, 1, 9), np.exp(2j * np.pi * np.arange(48) / 48)).ravel()
    highest = ground.at(points[:, None] + np.column_stack([disc.real, disc.imag])).max(1)
    excess = ground.widened(radius).at(points) - highest
    assert excess.min() >= -1e-9
    assert excess.mean() < min(radius, 10)


def test_no_slope_nearby_is_above_the_steepest():
    rng = np.random.default_rng(0)
    ground, points = terrain(rough(rng, 150)), rng.uniform(0, 1000, (5000, 2))
    step = rng.uniform(-28, 28, points.shape)
    slope = abs(ground.at(points + step) - ground.at(points)) / np.hypot(*step.T)
    assert (slope <= ground.steepest(points)).all()


@pytest.mark.parametrize("voids", [3, 1500])
def test_the_area_leaves_out_every_void(voids):
    ground, rng = terrain(lambda x, y: 0), np.random.default_rng(0)
    cells = rng.integers(0, [len(ground.known), 60], (voids, 2))
    ground.known[tuple(cells.T)] = False
    area, points = ground.area(ground.known), rng.uniform(-1500, 2500, (20_000, 2))
    inside = shapely.contains_xy(area, *points.T)
    assert inside.mean() > 0.15
    assert ground.covers(points[inside]).all()
