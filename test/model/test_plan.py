import numpy as np
import pytest
from support import first_window, scenario

from rho_planner.model.world import World
from rho_planner.planning.circles import circles


@pytest.fixture
def lap():
    circle = next(circles(first_window(scenario())))
    return circle.scheduled(np.random.default_rng(0).dirichlet(np.ones(3), len(circle.durations)))


def test_cutting_and_joining_changes_nothing(lap):
    again, times = lap.between(0, 77.7).then(lap.between(77.7, 160)), np.linspace(0, 160, 99)
    np.testing.assert_allclose(again.at(times), lap.at(times), atol=1e-9)


def test_a_lap_is_worth_the_same_wherever_it_is_entered(lap):
    world, turned = World.of(scenario()), lap.entered_at(70)
    np.testing.assert_allclose(turned.positions[[0, -1]], lap.positions[[70, 70]], atol=1e-9)
    assert world.totals(turned).bits == pytest.approx(world.totals(lap).bits)
    assert world.totals(turned).energy == pytest.approx(world.totals(lap).energy)
