import numpy as np
import pytest
from grounds import hill, terrain
from judge import totals
from support import CONFIG, scenario, short_lap
from watched import Watched

from rho_planner import BadInputError, NoFeasiblePlanError, load_scenario, plan_flights, plan_lap
from rho_planner.flight import commands
from rho_planner.flight.status import status

ENDS = {"start": {"x": -200, "y": 0}, "finish": {"x": 500, "y": 500, "vx": 0, "vy": 20}}


def test_zeng_and_zhangs_route_is_beaten():
    lap = plan_lap(given := load_scenario(CONFIG / "open-route.yaml"))
    bits, joules = totals(given, lap.plan)
    assert bits[0] / joules > 66e3
    assert lap.positions[[0, -1]] == pytest.approx(np.array([(0, 1000), (1000, 0)]), abs=1e-3)
    assert lap.velocities[[0, -1]] == pytest.approx(np.array([(21.2132, -21.2132)] * 2), abs=1e-3)


@pytest.mark.parametrize(
    ("method", "keys"),
    [
        ("fast", {"terrain": terrain(hill), "min_height": 50}),
        ("fast", {"no_fly": [{"x": 100, "y": 100, "radius": 80}], "wind": {"east": 3}}),
        ("fast", {"period": "auto", "objective": "max-min-rate"}),
        ("paper", {}),
        ("tour", {}),
    ],
)
def test_a_route_joins_its_ends_within_the_limits(method, keys):
    lap = plan_lap(given := short_lap(**ENDS | keys), method=method, solver="clarabel")
    assert totals(given, lap.plan)[0].min() > 0
    assert lap.positions[[0, -1]] == pytest.approx(np.array([(-200, 0), (500, 500)]), abs=1e-3)
    assert lap.velocities[-1] == pytest.approx([0, 20], abs=1e-3)


def test_free_velocities_are_chosen_and_keep_the_limits():
    """There is just time to fly straight there."""
    given = scenario(start={"x": 0, "y": 0}, finish={"x": 2950, "y": 0}, period=100)
    lap = plan_lap(given)
    totals(given, lap.plan)
    assert lap.velocities[[0, -1], 0].min() > 25


def test_from_a_home_it_is_flown_once():
    planned = plan_flights(
        given := short_lap(**ENDS, home={"x": 0, "y": -300}, battery_energy="900 Wh")
    )
    (flight,) = planned.flights
    assert planned.summary["flights"][0]["laps"] == 1
    assert flight.positions[[0, -1]] == pytest.approx(np.array([(0, -300)] * 2), abs=1e-3)
    with pytest.raises(BadInputError, match="flown once, not 2 times"):
        plan_flights(given, laps=2)


def test_in_flight_it_waits_at_the_finish_until_it_is_told_to_fly_again(fast):
    flight = Watched(given := short_lap(**ENDS), fast)
    flight.fly(None)
    (lap,) = flight.log.laps()
    assert lap.bits_per_joule == pytest.approx(plan_lap(given).bits_per_joule, rel=0.01)
    assert abs(flight.aircraft.position - (500 + 500j)) < 15
    flight.until(flight.now + 20)
    assert status(flight.loop)["phase"] == "Finished"
    assert status(flight.loop)["end_reason"] == "the laps have been flown"
    assert commands.replan(flight.loop)
    flight.until(flight.now + 3)
    assert status(flight.loop)["phase"] == "Joining"


@pytest.mark.parametrize(
    ("keys", "kind", "cause"),
    [
        ({"finish": None}, BadInputError, "finish: required, since there is a start"),
        ({"start": {"x": 0, "y": 0, "vx": 5}}, BadInputError, "both vx and vy"),
        ({"start": {"x": 0, "y": 0, "z": 5}}, BadInputError, "start.z: the flight is level"),
        ({"fleet": 2}, BadInputError, "an open route is for one aircraft"),
        ({"period": 20}, NoFeasiblePlanError, "takes an airspeed of 43 m/s"),
        ({"wind": {"north": 18}}, NoFeasiblePlanError, "the airspeed at the finish is 2 m/s"),
        ({"no_fly": [{"x": -200, "y": 0, "radius": 9}]}, NoFeasiblePlanError, "the start lies in"),
    ],
)
def test_a_route_that_cannot_be_is_refused_with_its_cause(keys, kind, cause):
    with pytest.raises(kind, match=cause):
        plan_lap(scenario(**ENDS | keys))
