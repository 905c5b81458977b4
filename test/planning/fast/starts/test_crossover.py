import numpy as np
import pytest

from rho_planner.model.values import to_complex, to_vectors
from rho_planner.planning.fast.starts.crossover import crossovers
from rho_planner.planning.geometry.spline import Spline

SPLINE, ANGLES = Spline(np.arange(101.0), None), np.linspace(0, 2 * np.pi, 100, endpoint=False)


def ring(*bulges):
    radii = 1000 + sum(200 * np.exp(-(((ANGLES - at) / 0.25) ** 2)) for at in bulges)
    return SPLINE.complete(to_vectors(radii * np.exp(1j * ANGLES)))


def bulges_of(points):
    places = to_complex(points)
    return {at for at in (1, 3, 5) if abs(places - 1200 * np.exp(1j * at)).min() < 60}


@pytest.mark.parametrize("way", [1, -1])
def test_each_crossover_takes_one_stretch_of_the_other_lap(way):
    children = crossovers(SPLINE, ring(1), ring(3, 5)[::way], reversible=True)
    assert [bulges_of(each) for each in children] == [set(), {1, 3}, {1, 5}]


def test_in_wind_a_lap_that_goes_the_other_way_gives_nothing():
    assert not list(crossovers(SPLINE, ring(1), ring(3)[::-1], reversible=False))
