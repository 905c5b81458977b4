import numpy as np
import pytest

from rho_planner.autopilot.slope import Slope


def test_it_learns_through_noise_keeps_to_its_bounds_and_forgets():
    rng, slope = np.random.default_rng(0), Slope(1.0, 0.5, 2.0)

    def fly(true, size, seconds):
        for time in np.arange(0, seconds, 0.1):
            cause = size * np.exp(0.3j * time)
            slope.observe(cause, true * cause + complex(*rng.standard_normal(2)), 0.1)
        return slope.value

    assert fly(1.6, 2, 100) == pytest.approx(1.6, abs=0.05)
    assert fly(-1, 2, 100) == 0.5
    assert fly(-1, 0, 600) == pytest.approx(1.0, abs=0.01)
