from dataclasses import replace

import numpy as np
import pytest
from mavlink_peer import GUIDED, MANUAL, RTL, TAKEOFF, Peer, dialect
from support import plan_of, scenario

from rho_planner import BadInputError, plan_lap
from rho_planner.autopilot.bridge import Bridge
from rho_planner.autopilot.px4 import HOLD, OFFBOARD, Px4

AIRCRAFT = {"min_speed": 14, "max_speed": 27}
SET_MODE, ARM = dialect.MAV_CMD_DO_SET_MODE, dialect.MAV_CMD_COMPONENT_ARM_DISARM
PX4_RTL = 4 << 16 | 5 << 24


@pytest.fixture(scope="module")
def lap():
    return plan_of(plan_lap(scenario(aircraft=AIRCRAFT, wind={"east": 4, "north": -3})))


class Rig:
    """A bridge and a peer, stepped in turn."""

    def __init__(self, peer, keys, takeoff):
        self.peer, self.wall = peer, 0.0
        self.bridge = Bridge(scenario(**{"aircraft": AIRCRAFT} | keys), peer.url, takeoff=takeoff)
        self.vehicle = self.bridge.vehicle

    def run(self, seconds):
        for _ in range(round(10 * seconds)):
            self.wall += 0.1
            self.peer.step()
            if list(self.bridge.poll(self.wall)):
                self.bridge.fly(self.vehicle.time)
        return self

    def follow(self, lap):
        self.run(2)
        self.peer.wind, air = 4 - 3j, complex(*lap.velocities[0]) - (4 - 3j)
        self.peer.position, self.peer.heading = complex(*lap.positions[0]), np.angle(air)
        self.route = lap.starting_at(self.vehicle.time).then(lap)
        self.bridge.routes.add(self.route)
        return self.run(2)

    def steering_in(self, seconds):
        self.run(0.3).peer.received.clear()
        self.run(seconds)
        kinds = ("SET_ATTITUDE_TARGET", "COMMAND_INT", "SET_POSITION_TARGET_GLOBAL_INT")
        return [message for kind in kinds for message in self.peer.got(kind)]

    @property
    def problems(self):
        return "; ".join(self.bridge.problems.at(self.wall).values())


@pytest.fixture
def rig():
    made = []

    def make(keys=None, takeoff=False, **peer):
        made.append(Rig(Peer(**peer), keys or {}, takeoff))
        return made[-1]

    yield make
    for each in made:
        each.peer.close()
        each.bridge.link.close()


@pytest.mark.parametrize(("loss", "delay"), [(0, 0), (0.3, 0), (0, 2)])
def test_it_tracks_on_time_through_lost_and_late_messages_and_learns_the_bank(
    rig, lap, loss, delay
):
    flight, rng = rig().follow(lap), np.random.default_rng(0)
    flight.peer.loses, flight.peer.delay = lambda: rng.random() < loss, delay
    flight.run(60)
    errors = [
        abs(
            flight.run(1).vehicle.position - complex(*flight.route.at(flight.vehicle.time).position)
        )
        for _ in range(160)
    ]
    assert np.sqrt(np.mean(np.square(errors))) < 2
    assert flight.bridge.pilot.response.bank_gain == pytest.approx(1.35, abs=0.1)
    assert {message.type_mask for message in flight.peer.got("SET_ATTITUDE_TARGET")} == {
        0b1111_1110
    }
    height = flight.peer.got("COMMAND_INT", dialect.MAV_CMD_GUIDED_CHANGE_ALTITUDE)[0]
    assert (height.z, height.param3, height.frame) == (
        100,
        0,
        dialect.MAV_FRAME_GLOBAL_RELATIVE_ALT,
    )


def test_frames_and_units(rig):
    flight = rig()
    flight.peer.wind, flight.peer.heading = 3 + 4j, 0.5
    vehicle = flight.run(3).vehicle
    assert vehicle.position == pytest.approx(flight.peer.position, abs=0.02)
    assert vehicle.velocity == pytest.approx(flight.peer.velocity, abs=0.01)
    assert vehicle.wind == pytest.approx(3 + 4j, abs=1e-3)
    assert (vehicle.height, *vehicle.attitude) == pytest.approx((100, 0, -0.1, 0.5), abs=1e-4)


def test_the_scenarios_origin_comes_before_the_vehicles_home(rig):
    flight = rig({"origin": {"latitude": -35.37, "longitude": 149.16}}).run(1)
    assert flight.vehicle.position - flight.peer.position == pytest.approx(1109.5j, abs=0.1)


def test_the_clock_runs_on_through_its_wrap_and_a_reboot_drops_the_route(rig, lap):
    flight = rig()
    flight.peer.boot_ms = 2**32 - 5000
    before = flight.follow(lap).vehicle.time
    assert flight.run(10).vehicle.time == pytest.approx(before + 10)
    assert flight.steering_in(1)
    flight.peer.boot_ms = 100
    assert not flight.steering_in(1)
    assert flight.vehicle.time < 2


def test_the_battery(rig):
    flight = rig().run(1)
    flight.peer._late.append(b"")
    flight.peer.mav.battery_status_send(0, 0, 0, 0, [0xFFFF] * 10, -1, -1, 123, -1)
    assert flight.run(0.2).vehicle.joules == 12300


@pytest.mark.parametrize(
    "change", [{"mode": RTL}, {"armed": False}, {"status": dialect.MAV_STATE_CRITICAL}]
)
def test_it_lets_go_for_a_pilot_or_a_failsafe_and_never_sets_a_mode(rig, lap, change):
    flight = rig().follow(lap)
    vars(flight.peer).update(change)
    assert not flight.steering_in(20)
    assert not flight.peer.got("COMMAND_LONG", SET_MODE) + flight.peer.got("COMMAND_LONG", ARM)
    assert "not steering" in flight.problems


def test_a_fence_breach_in_guided_is_left_to_the_autopilot(rig, lap):
    flight = rig().follow(lap)
    flight.peer._late.append(b"")
    flight.peer.mav.fence_status_send(1, 1, 0, 0)
    assert not flight.steering_in(5)


def test_a_stale_or_spoilt_trajectory_sends_nothing(rig, lap):
    flight = rig().follow(lap.between(0, 5))
    assert not flight.run(10).steering_in(5)
    assert "run out" in flight.problems
    flight.bridge.routes.add(
        replace(lap, positions=lap.positions * np.nan).starting_at(flight.vehicle.time)
    )
    assert not flight.steering_in(2)
    flight.bridge.link.command(SET_MODE, np.inf)
    assert not flight.run(1).peer.got("COMMAND_LONG", SET_MODE)


def test_it_reconnects(rig, lap):
    flight = rig().follow(lap)
    flight.peer.hang_up()
    assert flight.run(3).steering_in(1)
    flight.peer.loses = lambda: True
    assert "nothing from system 1" in flight.run(10).problems
    flight.peer.loses = lambda: False
    assert flight.run(8).steering_in(1)
    assert flight.problems == ""


def test_another_vehicle_is_not_listened_to(rig):
    flight = rig()
    flight.peer.mav.srcSystem = 2
    assert flight.run(5).vehicle.position is None
    assert "system 2 is there" in flight.problems


def test_limits_beyond_the_vehicles_and_refusals_are_named(rig, lap):
    flight = rig()
    flight.peer.parameters = {"AIRSPEED_MIN": 15, "AIRSPEED_MAX": 22, "ROLL_LIMIT_DEG": 10}
    flight.peer.refused = {dialect.MAV_CMD_GUIDED_CHANGE_SPEED}
    problems = flight.follow(lap).problems
    for words in (
        "min_speed 14 m/s is below",
        "AIRSPEED_MAX of 22",
        "17° of bank",
        "refused MAV_CMD_GUIDED_CHANGE_SPEED",
    ):
        assert words in problems


def test_without_the_option_it_never_arms(rig):
    flight = rig(mode=MANUAL, armed=False).run(20)
    assert (flight.peer.armed, flight.peer.mode) == (False, MANUAL)


def test_take_off_retries_until_the_heartbeat_confirms_each_step(rig):
    flight = rig(takeoff=True, mode=MANUAL, armed=False)
    flight.peer.refused, flight.peer.acknowledged_only = {ARM}, {SET_MODE}
    assert not flight.run(7).peer.got("COMMAND_LONG", SET_MODE)
    flight.peer.refused = set()
    assert (flight.run(7).peer.armed, flight.peer.mode) == (True, MANUAL)
    flight.peer.acknowledged_only = set()
    assert (flight.run(3).peer.mode, flight.bridge.is_ready) == (TAKEOFF, False)
    assert (flight.run(25).peer.mode, flight.bridge.is_ready) == (GUIDED, True)


@pytest.mark.parametrize("seconds", [2, 30])
def test_take_off_never_takes_the_mode_back(rig, seconds):
    flight = rig(takeoff=True, mode=MANUAL, armed=False).run(seconds)
    flight.peer.mode = RTL
    assert flight.run(40).peer.mode == RTL


def test_take_off_leaves_alone_a_vehicle_that_is_already_armed(rig):
    assert rig(takeoff=True, mode=RTL).run(20).peer.mode == RTL


def test_px4_gets_a_path_setpoint_in_offboard_only(rig, lap):
    flight = rig(autopilot=dialect.MAV_AUTOPILOT_PX4, mode=OFFBOARD)
    flight.peer.parameters = {
        "FW_AIRSPD_MIN": 10,
        "FW_AIRSPD_MAX": 30,
        "FW_R_LIM": 50,
        "FW_AIRSPD_TRIM": 15,
    }
    setpoint = flight.follow(lap).peer.got("SET_POSITION_TARGET_GLOBAL_INT")[0]
    assert (setpoint.type_mask, setpoint.coordinate_frame, setpoint.alt) == (1024 | 2048, 6, 100)
    place = flight.peer.frame.to_metres(np.array([setpoint.lat_int, setpoint.lon_int]) / 1e7)[0]
    assert place == pytest.approx(lap.positions[0], abs=4)
    assert (setpoint.vy, setpoint.vx) == pytest.approx(lap.velocities[0], abs=0.5)
    assert (setpoint.afy, setpoint.afx) == pytest.approx(lap.accelerations[0], abs=0.01)
    assert "FW_AIRSPD_TRIM" in flight.problems
    flight.peer.mode = PX4_RTL
    assert not flight.steering_in(5)


def test_px4_takes_off_and_enters_offboard_with_setpoints_streaming(rig, lap):
    flight = rig(takeoff=True, autopilot=dialect.MAV_AUTOPILOT_PX4, mode=HOLD, armed=False).run(2)
    assert flight.peer.mode == Px4.TAKEOFF
    flight.peer.mode = HOLD
    assert flight.follow(lap).steering_in(0.5)
    assert flight.run(8).peer.mode == OFFBOARD


@pytest.mark.parametrize(
    ("keys", "url"),
    [({}, "/bin/true"), ({}, "tcp:127.0.0.1"), ({"aircraft": "quadrotor"}, "tcp:127.0.0.1:1")],
)
def test_a_bad_address_or_airframe_is_refused(keys, url):
    with pytest.raises(BadInputError, match=r"mavlink|fixed wings"):
        Bridge(scenario(**keys), url)
