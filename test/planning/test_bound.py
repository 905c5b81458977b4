import pytest
from support import nodes, paper_600, scenario

from rho_planner import plan_lap
from rho_planner.model.world import World
from rho_planner.planning.bound import upper_bound

SIMPLE = 2591  # bit/J for five nodes: least power, and every node served from overhead


def test_nodes_in_one_place_get_the_simple_bound():
    assert upper_bound(World.of(paper_600(nodes=nodes([(0, 0)] * 5)))) == pytest.approx(
        SIMPLE, rel=1e-3
    )


def test_travel_tightens_it_and_a_longer_lap_loosens_it():
    short, usual, long = (upper_bound(World.of(paper_600(period=t))) for t in (280, 600, 6000))
    assert short < usual < long < SIMPLE
    assert usual < 0.92 * SIMPLE


def test_it_holds_and_is_close_where_a_lap_can_nearly_reach_it():
    nimble = {"model": "rotary_wing", "max_acceleration": 30}
    lap = plan_lap(scenario([(0, 0), (900, 0)], period=900, aircraft=nimble))
    assert 0.93 < lap.bits_per_joule / lap.summary["upper_bound"] <= 1
