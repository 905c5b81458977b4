import numpy as np
import pytest
from support import nodes, scenario

from rho_planner.model.world import World


def test_rates_follow_the_link_budget_and_each_nodes_own_power():
    weak, strong = nodes([(0, 0), (0, 0)])
    channel = World.of(scenario(nodes=[weak, strong | {"tx_power": 0.1}])).channel
    # 10 dBm − 40 dB − 40 dB over 100 m, against −169 + 60 dBm of noise.
    snr = 10 ** (np.array([39, 49]) / 10)
    assert channel.rates(np.zeros(2)) == pytest.approx(1e6 * np.log2(1 + snr))
    assert channel.rates(np.array([100.0, 0])) == pytest.approx(1e6 * np.log2(1 + snr / 2))
