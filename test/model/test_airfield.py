from math import radians, tan

import pytest
from errands import HOME, errand

from rho_planner import NoFeasiblePlanError
from rho_planner.model.airfield import Airfield
from rho_planner.model.world import World

WINGS = {"aircraft": "sitl-plane"}


def airfield(**keys):
    given = errand(**keys)
    return Airfield.of(given, World.of(given))


def test_the_climb_the_landing_and_the_reserve_are_not_the_plans_to_spend():
    field, aircraft = airfield(battery_energy=1e5), errand().aircraft
    assert field.takeoff.seconds == 60 / aircraft.max_climb
    assert field.takeoff.joules > aircraft.mass * 9.8 * 60
    assert field.usable == pytest.approx(8e4 - field.takeoff.joules - field.landing.joules)
    assert field.battery_for(field.usable) == pytest.approx(1e5)


@pytest.mark.parametrize(
    ("keys", "heading"),
    [
        ({"wind": {"east": 4}}, 270),
        ({"wind": {"north": -4}}, 0),
        ({"wind": {"east": 4}, "landing": {"heading": 120}}, 120),
    ],
)
def test_a_fixed_wing_lands_into_the_wind_or_as_it_is_told(keys, heading):
    field = airfield(**WINGS, **keys)
    assert field.landing_heading == heading
    glide = field.approach.z / abs(field.approach.top - complex(*field.place))
    assert glide == pytest.approx(tan(radians(4.5)))


def test_the_approach_avoids_a_zone_or_says_that_it_cannot():
    blocked = WINGS | {"wind": {"east": 4}, "no_fly": [{"x": 100, "y": -100, "radius": 60}]}
    assert 0 < abs(airfield(**blocked).landing_heading - 270) <= 60
    with pytest.raises(NoFeasiblePlanError, match=r"no approach to home on landing\.heading"):
        airfield(**blocked, landing={"heading": 270})


def test_home_in_a_zone_is_refused():
    with pytest.raises(NoFeasiblePlanError, match="home lies in a no-fly zone"):
        airfield(no_fly=[HOME | {"radius": 20}])
