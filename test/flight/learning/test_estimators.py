import numpy as np
import pytest

from rho_planner.flight.learning.estimators import EnergyEstimator, WindEstimator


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
