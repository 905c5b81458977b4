import numpy as np
import pytest

from rho_planner.model.aircraft import PRESETS, FixedWing, RotaryWing


def test_the_papers_aircraft_needs_least_power_1000_w_at_20_m_per_s():
    aircraft = FixedWing()
    assert aircraft.cruise_speed == pytest.approx(20)
    assert aircraft.power(20.0, 0.0) == pytest.approx(1000)
    assert aircraft.power(20.0, 9.8) == pytest.approx(250 + 2 * 750)


def test_best_endurance_gives_the_constants():
    aircraft = FixedWing(endurance_speed="20", endurance_power=1000)
    assert (aircraft.c1, aircraft.c2) == pytest.approx((0.03125, 15000))


def test_a_rotary_wing_hovers_and_cruises_for_less():
    aircraft = RotaryWing()
    assert aircraft.power(0.0, 0.0) == pytest.approx(79.86 + 88.63)
    assert aircraft.cruise_speed == pytest.approx(10.2, abs=0.1)
    assert aircraft.power(10.2, 0.0) == pytest.approx(126, abs=0.1)


@pytest.mark.parametrize("speed", [0, 1, 17, 90])
def test_any_velocity_is_brought_within_the_limits(speed):
    assert 5 < np.hypot(*FixedWing().flyable(np.array([0.0, speed]))) < 30


def test_climbing_costs_and_only_a_wing_gets_it_back():
    wing, rotors = PRESETS["fixed-wing"], PRESETS["quadrotor"]
    np.testing.assert_allclose(wing.power(20, 0, np.array([3, -3, -9])), [1490, 510, 0])
    extra = rotors.power(10, 0, np.array([3, -3])) - rotors.power(10, 0)
    np.testing.assert_allclose(extra, [98, 0])
