import numpy as np
import pytest
from loggers import discs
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


def unanswered(estimator, metres, seconds):
    for _ in range(round(10 * seconds)):
        estimator.observe(np.zeros(1), np.full(1, 0.1), np.array([metres, 0.0]))


def listener(**radio):
    world = World.of(discs(np.zeros(1), np.array([1000]), radio=radio))
    return GainEstimator(world, searches_nearer=True)


def test_a_node_that_is_still_connecting_is_not_silent():
    unanswered(estimator := listener(connect_time=8), 20, 8)
    assert (estimator.silent, estimator.gains_db()) == (False, 0)
    unanswered(estimator, 20, 1.2)
    assert estimator.silent


def test_a_contact_that_breaks_is_given_the_time_to_connect_again():
    estimator = listener(connect_time=8)
    estimator.observe(np.full(1, 1e6), np.full(1, 9.0), np.array([20.0, 0]))
    unanswered(estimator, 20, 8)
    assert not estimator.silent


def test_each_miss_puts_the_edge_of_a_link_inside_the_aircraft():
    estimator = listener()
    for metres in (900, 500, 200):
        unanswered(estimator, metres, 2)
        assert 0.69 * metres < 1000 * 10 ** (estimator.gains_db()[0] / 40) < metres
    assert not estimator.silent
