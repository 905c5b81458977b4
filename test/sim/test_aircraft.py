import numpy as np
import pytest
from support import plan_of, scenario

from rho_planner import plan_lap
from rho_planner.model.plan import Trajectory
from rho_planner.sim.aircraft import SimulatedAircraft


def flown(aircraft, seconds):
    rows = []
    for _ in range(10 * seconds):
        aircraft.step()
        rows.append((aircraft.position, aircraft.velocity, aircraft.bank, aircraft.wind))
    return np.array(rows).T


@pytest.mark.parametrize("keys", [{}, {"wind": {"east": 8}}, {"aircraft": "quadrotor"}])
def test_with_no_plan_it_loiters(keys):
    positions = flown(SimulatedAircraft(scenario(**keys)), 300)[0]
    assert abs(positions - positions[0]).max() < 500


def test_it_is_never_placed_on_the_plan_but_flies_to_it_within_its_bank_limit():
    lap = plan_of(plan_lap(scenario()))
    (x, y), (vx, vy) = lap.start
    aircraft = SimulatedAircraft(
        scenario(simulation={"start": {"x": x + 200, "y": y, "vx": -vx, "vy": -vy}})
    )
    aircraft.routes.add(lap.then(lap))
    positions, velocities, banks, _ = flown(aircraft, 250)
    assert abs(np.diff(positions)).max() < 3.01
    assert abs(np.diff(velocities)).max() < 0.1 * 1.3 * 3 * 2**0.5
    assert abs(banks).max() <= np.arctan(1.3 * 3 / 9.8)
    assert abs(np.diff(banks)).max() < 0.2
    assert abs(positions[-1] - complex(*lap.at(90.0).position)) < 1.5


def test_full_thrust_in_a_full_bank_turns_no_harder_than_the_bank_allows():
    aircraft = SimulatedAircraft(
        scenario(simulation={"start": {"x": 0, "y": 0, "vx": -6, "vy": 0}})
    )
    aircraft.routes.add(
        Trajectory(np.array([0, 9.0]), np.array([[900, 0.0], [1170, 0]]), np.array([[30, 0.0]] * 2))
    )
    pushes = abs(np.diff(flown(aircraft, 4)[1])) / 0.1
    assert 0.99 < pushes.max() / (1.3 * 3 * 2**0.5) <= 1


def test_gusts_have_the_strength_asked_for():
    wind = flown(SimulatedAircraft(scenario(simulation={"wind": {"east": 3}, "gust": 2})), 2000)[3]
    assert wind.mean() == pytest.approx(3, abs=0.3)
    assert wind.std() == pytest.approx(2, rel=0.1)
