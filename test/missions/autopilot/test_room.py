import pytest
from errands import errand

from rho_planner import plan_flights
from rho_planner.missions.autopilot.conversion import Missions
from rho_planner.missions.autopilot.pieces import slow_joules
from rho_planner.missions.problem import MissionProblem
from rho_planner.model.autopilot import FIRMWARES

ORIGIN = {"latitude": 47, "longitude": 8}


def slowest(planned):
    """The most that a slow mission takes, of what the battery has for it."""
    given, problem = planned.scenario, MissionProblem.of(planned.scenario)
    every = (
        Missions.of(problem, planned.itineraries, given.autopilot(f)) for f in FIRMWARES.values()
    )
    return max(slow_joules(each)[0] for one in every for each in one.fitted) / given.flight_energy


@pytest.mark.parametrize(
    "keys",
    [{"data": 3e8, "battery_energy": "10 Wh"}, {"data": 0, "battery_energy": "60 Wh"}],
)
@pytest.mark.slow_but_one_in(2)
def test_a_plan_with_an_origin_leaves_room_for_a_slow_mission(keys):
    assert 0.7 < slowest(plan_flights(errand(origin=ORIGIN, **keys))) <= 1
    assert slowest(plan_flights(errand(**keys))) > 1


@pytest.mark.slow
def test_a_battery_with_no_such_room_still_gets_its_plan():
    keys = {"sites": [(1500, 0)], "data": 1e5, "radio": {"path_loss_exponent": 4}}
    joules = plan_flights(errand(**keys)).summary["flights"][0]["energy"]
    planned = plan_flights(errand(origin=ORIGIN, battery_energy=1.02 * joules / 0.8, **keys))
    assert "too little for a mission that is flown slowly" in planned.summary["warnings"][-1]
    assert planned.summary["worth"] == 1
