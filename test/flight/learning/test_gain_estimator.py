import numpy as np
import pytest
from support import scenario

from rho_planner.flight.learning.gain_estimator import GainEstimator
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
