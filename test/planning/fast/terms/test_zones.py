import numpy as np
import pytest
from support import (
    assert_flyable,
    plan_of,
    scenario,
)

from rho_planner import plan_lap
from rho_planner.model.world import World
from rho_planner.planning.lap import solve_lap
from rho_planner.planning.methods import ready_method


def test_a_thin_wall_is_flown_round_and_costs_little():
    wall = {"polygon": [[450, -200], [452, -200], [452, 350], [450, 350]]}
    given = scenario(period=300, no_fly=[wall])
    lap = plan_lap(given)
    assert_flyable(given, plan_of(lap))
    assert lap.bits_per_joule > 0.93 * plan_lap(scenario(period=300)).bits_per_joule


def test_a_node_inside_a_zone_is_served_from_the_margin():
    given = scenario([(0, 0)], no_fly=[{"x": 0, "y": 0, "radius": 300}], margin=20)
    assert np.linalg.norm(plan_lap(given).positions, axis=1).min() == pytest.approx(324, abs=4)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow_but_one_in(3)
def test_random_zones_are_never_breached(seed):
    rng = np.random.default_rng(seed)

    def star(centre, low, high):
        angles = np.linspace(0, 2 * np.pi, 8, endpoint=False)
        return {
            "polygon": (
                centre
                + rng.uniform(low, high, (8, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
            ).tolist()
        }

    zones = [star(rng.uniform(0, 1200, 2), 20, 250) for _ in range(3)]
    given = scenario(
        rng.uniform(0, 1200, (4, 2)),
        period=220,
        no_fly=zones,
        geofence=star(600, 600, 1200),
        margin=seed,
        aircraft="quadrotor" if seed % 3 == 0 else "fixed-wing",
    )
    assert_flyable(given, plan_of(plan_lap(given)))


def test_zones_far_from_the_nodes_change_neither_the_lap_nor_the_search():
    far = [{"x": 9000 + 100 * k, "y": 0, "radius": 30} for k in range(50)]
    among, without = (solve_lap(ready_method(), World.of(scenario(no_fly=z))) for z in (far, []))
    assert among.reports[0].steps < 1.2 * without.reports[0].steps
    np.testing.assert_allclose(among.totals.bits, without.totals.bits, rtol=1e-3)
