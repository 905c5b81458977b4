import numpy as np
import pytest
from mavlink_peer import ELEVATION, dialect

from rho_planner.autopilot.px4 import HOLD, OFFBOARD, Px4

PX4_RTL = 4 << 16 | 5 << 24
SETPOINT = "SET_POSITION_TARGET_GLOBAL_INT"


@pytest.fixture
def px4(rig):
    def make(keys=None, **more):
        flight = rig(keys, autopilot=dialect.MAV_AUTOPILOT_PX4, **more)
        flight.peer.parameters = {
            "FW_R_LIM": 50,
            "FW_AIRSPD_TRIM": 19,
            "MPC_XY_VEL_MAX": 12,
            "MIS_TAKEOFF_ALT": 25,
        }
        return flight

    return make


def place_of(flight, setpoint):
    return flight.peer.frame.to_metres(np.array([setpoint.lat_int, setpoint.lon_int]) / 1e7)[0]


def test_a_plane_gets_the_nearest_point_above_sea_level_in_offboard_only(px4, lap):
    flight = px4(mode=OFFBOARD).follow(lap)
    flight.bridge.routes.add(lap.starting_at(flight.vehicle.time))
    flight.peer.position, flight.peer.airspeed = complex(*lap.positions[3]), 0.1
    flight.peer.wind, flight.peer.airspeed_wanted = 0j, 0.1
    setpoint = flight.steering_in(0.1)[0]
    assert (setpoint.type_mask, setpoint.coordinate_frame) == (64 | 128 | 256 | 1024 | 2048, 5)
    assert setpoint.alt == ELEVATION + 100
    assert place_of(flight, setpoint) == pytest.approx(lap.positions[3], abs=1)
    along = complex(*lap.velocities[3])
    aim = np.angle(complex(setpoint.vy, setpoint.vx) / along)
    turn_rate = (complex(*lap.accelerations[3]) / along).imag
    assert 0.5 < aim / turn_rate < 2.5  # s: into the turn
    flight.peer.mode = PX4_RTL
    assert not flight.steering_in(5)


def test_a_planes_airspeed_is_first_its_trim_and_then_what_it_flies(px4):
    flight = px4(mode=OFFBOARD)
    flight.peer.wind, flight.peer.height, flight.peer.ceiling = 5j, 50, 50
    assert flight.run(20).bridge.pilot.held_airspeed == 19
    flight.peer.height = 100
    assert flight.run(100).bridge.pilot.held_airspeed == pytest.approx(20, abs=0.1)


def test_a_trim_outside_the_scenarios_speeds_is_named(px4):
    flight = px4({"aircraft": {"min_speed": 22}}, mode=HOLD)
    assert "flies at FW_AIRSPD_TRIM, 19 m/s, outside" in flight.run(2).problems


def test_a_take_off_that_ends_just_below_25_m_goes_on_in_offboard(px4):
    flight = px4(takeoff=True, mode=HOLD, armed=False)
    flight.peer.ceiling = 24.5
    assert flight.run(10).peer.mode == Px4.TAKEOFF
    flight.peer.mode = HOLD
    assert flight.steering_in(0.5)
    assert (flight.run(3).peer.mode, flight.bridge.is_ready) == (OFFBOARD, False)
    flight.peer.ceiling = 100
    assert flight.run(15).bridge.is_ready


def test_a_take_off_that_the_pilot_holds_low_is_not_taken_further(px4):
    flight = px4(takeoff=True, mode=HOLD, armed=False)
    flight.peer.ceiling = 5
    assert flight.run(5).peer.mode == Px4.TAKEOFF
    flight.peer.mode = HOLD
    assert flight.run(30).peer.mode == HOLD


def test_a_multirotor_gets_the_timetables_point_and_hovers_when_that_runs_out(px4, lap):
    flight = px4({"aircraft": "quadrotor"}, mode=OFFBOARD, kind=dialect.MAV_TYPE_QUADROTOR)
    setpoint = flight.follow(lap.between(0, 5)).steering_in(0.1)[0]
    planned = flight.route.at(setpoint.time_boot_ms / 1e3).position
    assert place_of(flight, setpoint) == pytest.approx(planned, abs=1.5)
    assert "max_speed 30 m/s is above the vehicle's MPC_XY_VEL_MAX of 12" in flight.problems
    waiting = flight.run(10).steering_in(2)
    assert len({(m.lat_int, m.lon_int, m.vx, m.vy) for m in waiting}) == 1
    assert (waiting[0].vx, waiting[0].vy) == (0, 0)
