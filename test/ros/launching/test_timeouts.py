import pytest

from rho_planner import BadInputError, NoFeasiblePlanError
from rho_planner.ros.launching.timeouts import Timeouts

JOINING = {"solver_ready": "True", "lap": "0", "laps_flown": "0.0"}
FLYING = JOINING | {"lap": "1", "laps_flown": "0.4"}
SILENT = {"problem_link": "nothing from system 1", "problem_steering": "not steering"}


def test_it_says_what_it_waits_for():
    arming = {"problem_takeoff": "arming", "problem_said": "the vehicle says: Arm: no GPS"}
    said = [
        Timeouts().waiting_for(planner, vehicle, 0, 0)
        for planner, vehicle in (({}, None), (JOINING, arming), (JOINING, {}), (FLYING, {}))
    ]
    assert said == [
        "starting the planner",
        "arming; the vehicle says: Arm: no GPS",
        "joining the lap",
        "",
    ]


@pytest.mark.parametrize(("planner", "seconds"), [(JOINING, 30), (FLYING, 120)])
def test_a_silent_autopilot_is_given_up_on_and_one_that_comes_back_is_not(planner, seconds):
    timeouts = Timeouts()
    for wall, vehicle in ((0, SILENT), (20, {}), (25, SILENT), (24 + seconds, SILENT)):
        timeouts.waiting_for(planner, vehicle, 0, wall)
    with pytest.raises(BadInputError, match=f"gave up after {seconds} s: nothing from system 1"):
        timeouts.waiting_for(planner, SILENT, 0, 25 + seconds)


def test_a_refused_vehicle_ends_the_wait_at_once():
    with pytest.raises(BadInputError, match="is a VTOL"):
        Timeouts().waiting_for({}, {"problem_vehicle": "the vehicle is a VTOL"}, 0, 0)


def test_an_aircraft_in_flight_is_never_let_go_for_want_of_a_plan_or_a_mode():
    stranded, timeouts = FLYING | {"problem_no_plan": "no feasible plan: too windy"}, Timeouts()
    for vehicle in ({}, {"problem_steering": "not steering"}):
        assert all(timeouts.waiting_for(stranded, vehicle, time, time) for time in (0, 1e6))
    with pytest.raises(NoFeasiblePlanError, match=r"^too windy"):
        timeouts.waiting_for(stranded, None, 121, 0)


@pytest.mark.parametrize("vehicle", [None, {}, {"problem_steering": "it is in a failsafe"}])
def test_an_aircraft_that_gives_no_fix_is_given_up_on(vehicle):
    timeouts, on_the_ground = Timeouts(), Timeouts(is_in_fleet=True)
    for wall in (0, 119):
        timeouts.waiting_for(FLYING, vehicle, 50, wall)
    with pytest.raises(BadInputError, match="gives no position"):
        timeouts.waiting_for(FLYING, vehicle, 50, 120)
    for wall in (0, 500):
        on_the_ground.waiting_for(JOINING | {"phase": "Leaving"}, vehicle, 0, wall)
