import numpy as np
import pytest
from support import FIVE, nodes, scenario

from rho_planner.formats.fitting.fitted import fitted_scenario
from rho_planner.model.link_fit import Readings, find_floor, find_receiver, fit_links
from rho_planner.model.values import at_height, to_db
from rho_planner.model.world import World

OWN = [node | {"gain_db": gain} for node, gain in zip(nodes(FIVE), (0, 4, -6, 2, -3), strict=True)]


def flown(seed, pattern, floored=40):
    """Twice round the nodes; 5 dB of noise, and so many % of the readings at the floor."""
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
    return Readings(positions, numbers, np.maximum(noisy, np.percentile(noisy, floored))), mean


def fitted_to(given, readings):
    channel = World.of(given).channel
    fit = fit_links(channel, readings, find_receiver(channel, readings, None))
    return fit, World.of(fitted_scenario(given, fit)).channel


@pytest.mark.parametrize("pattern", [{}, {"gain_by_elevation": "dipole"}])
@pytest.mark.parametrize("seed", range(3))
def test_a_censored_log_gives_the_truth_within_a_decibel(seed, pattern):
    (readings, mean), given = flown(seed, pattern), scenario(FIVE)
    fit, channel = fitted_to(given, readings)
    fitted = to_db(channel.snr_of(*readings[:2]))
    assert np.sqrt(np.mean((fitted - mean) ** 2)) < 1
    assert fit.scatter_db == pytest.approx(5, abs=0.4)
    assert fit.shape[1:].any() == bool(pattern)
    before = fit.error(World.of(given).channel, readings)
    assert fit.error(channel, readings) < fit.error_unseen < before


def test_a_floor_is_found_only_where_readings_pile_up():
    rng = np.random.default_rng(0)
    heard = rng.normal(0, 9, 1500)
    assert find_floor(heard) == find_floor(heard.round()) == -np.inf
    assert find_floor(np.maximum(heard, -12).round()) == -12
    noisy = np.concatenate([heard, rng.normal(-50, 1, 300), rng.uniform(-80, -50, 20)])
    assert -49 < find_floor(noisy) < -45


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("lost", "clipped"), [(0, 0), (60, 0), (0, 30), (40, 10)])
def test_lost_packets_and_a_ceiling_are_found_and_allowed_for(seed, lost, clipped):
    (readings, _), noise = flown(seed, {}, 0), np.random.default_rng(9).normal(0, 0.7, (2, 3000))
    snr = readings.snr_db
    heard = snr + noise[0] > (np.percentile(snr, lost) if lost else -np.inf)
    snr = np.minimum(snr, np.percentile(snr, 100 - clipped) + noise[1]) if clipped else snr
    log = Readings(readings.positions[heard], readings.nodes[heard], snr[heard].round())
    fit, channel = fitted_to(scenario(FIVE), log)
    assert (fit.receiver.is_truncated, fit.receiver.ceiling < np.inf) == (lost > 0, clipped > 0)
    assert channel.path_loss_exponent == pytest.approx(2.9, abs=0.2)


def test_an_exponent_at_its_limit_is_scored_as_it_is_written():
    readings, _ = flown(0, {}, 0)
    rising = readings._replace(snr_db=-readings.snr_db)
    fit, channel = fitted_to(scenario(FIVE), rising)
    assert (channel.path_loss_exponent, fit.is_exponent_at_limit) == (1, True)
    assert fit.error(channel, rising) == pytest.approx(fit.scatter_db, rel=0.1)
    assert fit.error_unseen > fit.error(channel, rising)
