import numpy as np
import pytest
from support import scenario

from rho_planner.flight.learning.estimators import EnergyEstimator, GainEstimator, WindEstimator
from rho_planner.model.world import World

WORLD = World.of(scenario())
CHANNEL = WORLD.channel


def test_gains_are_learnt_from_bits_and_airtime_at_any_range():
    truth, estimator = np.array([-20.0, 0, 6]), GainEstimator(WORLD)
    for position in np.random.default_rng(0).uniform(-2000, 2000, (100, 2)):
        estimator.observe(
            0.1 * CHANNEL.with_gains(truth).rates(position), np.full(3, 0.1), position
        )
    assert estimator.gains_db() == pytest.approx(truth, abs=0.1)


def test_silence_needs_airtime_and_ends_with_one_bit():
    estimator = GainEstimator(WORLD)
    estimator.observe(np.array([0, 0, 5.0]), np.array([2, 0, 2.0]), None)
    assert estimator.silent.tolist() == [True, False, False]
    estimator.observe(np.array([1, 0, 0.0]), np.array([0.01, 0, 0]), None)
    assert not estimator.silent.any()


def test_the_energy_ratio():
    estimator = EnergyEstimator(1000)
    for _ in range(200):
        estimator.observe(1300, 1000, 1)
    assert estimator.ratio == pytest.approx(1.3, abs=0.01)


def test_reports_that_come_in_a_burst_all_count():
    estimator = EnergyEstimator(1000)
    for modelled in [3000, 0, 0] * 100:
        estimator.observe(1000, modelled, 1)
    assert estimator.ratio == pytest.approx(1, abs=0.01)


def test_noise_is_no_gust_and_a_step_is_followed_in_a_minute():
    estimator, rng = WindEstimator(np.zeros(2)), np.random.default_rng(0)
    for time in np.arange(0, 260, 0.1):
        estimator.observe(time, rng.normal([3, 0] if time < 200 else [3, -6], 0.3))
        if 199.85 < time < 199.95:
            assert estimator.mean == pytest.approx([3, 0], abs=0.05)
            assert estimator.gust == 0
    assert estimator.mean == pytest.approx([3, -6], abs=0.5)
