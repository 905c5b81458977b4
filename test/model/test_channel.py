import numpy as np
import pytest
from grounds import terrain
from support import nodes, scenario

from rho_planner.model.world import World


def test_rates_follow_the_link_budget_and_each_nodes_own_power():
    weak, strong = nodes([(0, 0), (0, 0)])
    channel = World.of(scenario(nodes=[weak, strong | {"tx_power": 0.1}])).channel
    # 10 dBm − 40 dB − 40 dB over 100 m, against −169 + 60 dBm of noise.
    snr = 10 ** (np.array([39, 49]) / 10)
    assert channel.rates(np.zeros(2)) == pytest.approx(1e6 * np.log2(1 + snr))
    assert channel.rates(np.array([100.0, 0])) == pytest.approx(1e6 * np.log2(1 + snr / 2))


def gain_db(position, node=None, **keys):
    """Against the plain link over the same distance."""
    given = scenario(nodes=[{"name": "a", "x": 0, "y": 0} | (node or {})], **keys)
    channel, place = World.of(given).channel, np.array(position, float)
    plain = given.radio.snr_at_1m(0.01) / (channel.sight(place, 0) ** 2).sum()
    return 10 * np.log10(channel.snr(place)[0] / plain)


def test_the_antenna_and_the_nodes_own_gain_add_up():
    radio = {"gain_by_elevation": [[0, -10], [60, 2]]}
    assert gain_db([90, 0], {"gain_db": 3, "height": 10}, radio=radio) == pytest.approx(2)
    assert gain_db([0, 0], radio=radio) == pytest.approx(2)


@pytest.mark.parametrize(("edge", "loss"), [(0, 0), (100, 6), (108.66, 13.9), (120.8, 20.5)])
def test_a_knife_edge_loses_what_the_recommendation_says(edge, loss):
    """Half-way along a level ray of 2 km at 0.3 m, ν is 1 for each 8.66 m."""
    ridge = terrain(lambda x, y: edge * (abs(x - 1000) < 50))
    keys = {"terrain": ridge, "radio": {"frequency": 1e9}}
    assert gain_db([2000, 0, 100], {"height": 100}, **keys) == pytest.approx(-loss, abs=0.15)


def test_a_rate_table_is_averaged_over_the_shadowing():
    radio = {"rate_table": [[0, 1000], [30, 5000]], "shadowing_db": 2}
    channel = World.of(scenario(radio=radio)).channel
    snr = 10 ** (np.array([-20, 0, 15, 32, 60]) / 10)
    np.testing.assert_allclose(channel.capacity(snr), [0, 500, 1000, 4365.4, 5000], atol=0.1)
