import numpy as np
import pytest
from support import FIVE, nodes, scenario

from rho_planner.formats.fitting.fitted import fitted_scenario
from rho_planner.model.link_fit import Readings, find_floor, fit_links
from rho_planner.model.values import at_height, to_db
from rho_planner.model.world import World

OWN = [node | {"gain_db": gain} for node, gain in zip(nodes(FIVE), (0, 4, -6, 2, -3), strict=True)]


def flown(seed, pattern):
    """Twice round the nodes; 5 dB of noise, and 40 % of the readings at the floor."""
    truth = scenario(
        nodes=OWN, radio={"path_loss_exponent": 2.9, "reference_gain_db": -33} | pattern
    )
    stops = np.array(FIVE)[[0, 1, 2, 4, 3] * 2 + [0]]
    places = np.column_stack(
        [np.interp(np.linspace(0, 10, 600), range(11), axis) for axis in stops.T]
    )
    positions, numbers = np.repeat(at_height(places, 100.0), 5, 0), np.tile(range(5), 600)
    mean = to_db(World.of(truth).channel.snr_of(positions, numbers))
    noisy = mean + np.random.default_rng(seed).normal(0, 5, len(mean))
    return Readings(positions, numbers, np.maximum(noisy, np.percentile(noisy, 40))), mean


@pytest.mark.parametrize("pattern", [{}, {"gain_by_elevation": "dipole"}])
@pytest.mark.parametrize("seed", range(3))
def test_a_censored_log_gives_the_truth_within_a_decibel(seed, pattern):
    (readings, mean), given = flown(seed, pattern), scenario(FIVE)
    fit = fit_links(World.of(given).channel, readings, find_floor(readings.snr_db))
    fitted = to_db(World.of(fitted_scenario(given, fit)).channel.snr_of(*readings[:2]))
    assert np.sqrt(np.mean((fitted - mean) ** 2)) < 1
    assert fit.scatter_db == pytest.approx(5, abs=0.4)
    assert fit.shape[1:].any() == bool(pattern)
    assert fit.error_seen < fit.error_unseen < fit.error_before


def test_a_floor_is_found_only_where_readings_pile_up():
    rng = np.random.default_rng(0)
    heard = rng.normal(0, 9, 1500)
    assert find_floor(heard) == find_floor(heard.round()) == -np.inf
    assert find_floor(np.maximum(heard, -12).round()) == -12
    noisy = np.concatenate([heard, rng.normal(-50, 1, 300), rng.uniform(-80, -50, 20)])
    assert -49 < find_floor(noisy) < -45
