"""Between a trajectory and a vehicle: listen, keep the streams going, and steer when allowed."""

from collections.abc import Iterator
from math import inf
from typing import Any

from ..errors import BadInputError
from ..flight.problems import Problems
from ..flight.timeline import Timeline
from ..model.aircraft import FixedWing
from ..model.plan import Trajectory
from ..model.scenario import Scenario
from .ardupilot import ArduPlane
from .link import ONBOARD_COMPUTER, Link, mavlink
from .pilot import Pilot
from .px4 import Px4
from .takeoff import Step, Takeoff
from .vehicle import Vehicle

PILOTS: dict[int, type[Pilot]] = {
    mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA: ArduPlane,
    mavlink.MAV_AUTOPILOT_PX4: Px4,
}
RATES = {"GLOBAL_POSITION_INT": 10, "ATTITUDE": 10, "HEARTBEAT": 4, "BATTERY_STATUS": 2}  # Hz
FLY_AS_PLANES = (mavlink.MAV_TYPE_FIXED_WING, *range(19, 26))  # and the kinds of VTOL
ASKING = (mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAV_CMD_REQUEST_MESSAGE)
CHORES_EVERY, STREAMS_EVERY = 0.5, 5.0  # s of wall time
STALE_MODE = 3.0  # s since the heartbeat that told of it
NEAR_ALTITUDE = 10.0  # m


def check_scenario(scenario: Scenario) -> None:
    if not isinstance(scenario.aircraft, FixedWing):
        raise BadInputError(
            "aircraft.model: the MAVLink bridge steers fixed wings only; export a mission"
        )


class Bridge:
    def __init__(
        self, scenario: Scenario, url: str, system_id: int = 1, *, takeoff: bool = False
    ) -> None:
        check_scenario(scenario)
        self._scenario, self.link = scenario, Link(url, system_id)
        self.vehicle = Vehicle(scenario.origin)
        self.routes: Timeline[Trajectory] = Timeline()
        self.problems = Problems()
        self.pilot: Pilot | None = None
        self._takeoff = Takeoff() if takeoff else None
        self._climbing = takeoff
        self._chores_at = self._streams_at = -inf

    @property
    def is_ready(self) -> bool:
        """False during its own take-off, when a plan would be of no use yet."""
        return not self._climbing

    def poll(self, wall: float) -> Iterator[None]:
        """Take in what has arrived, pausing at each new position."""
        for message in self.link.receive(wall):
            reboots = self.vehicle.reboots
            moved = self.vehicle.update(message)
            self._notice(message, wall)
            if self.vehicle.reboots != reboots:
                self.routes.clear()
                self._streams_at = -inf
            if moved:
                yield
        if wall - self._chores_at >= CHORES_EVERY:
            self._chores_at = wall
            self._chores(wall)

    def fly(self, now: float) -> None:
        """Act on the newest position. `now` is on the trajectory's clock."""
        vehicle, pilot, route = self.vehicle, self.pilot, self.routes.at(now)
        if pilot is None or vehicle.heartbeat is None:
            return
        hindrance = None
        if vehicle.time - vehicle.heartbeat_time > STALE_MODE:
            hindrance = "its heartbeat has stopped"
        elif self._takeoff:
            self._take_off(self._takeoff, pilot)
        if vehicle.in_failsafe:
            hindrance = "it is in a failsafe"
        elif not hindrance and (not vehicle.is_armed or vehicle.mode != pilot.GUIDED):
            hindrance = f"it is not armed and in {pilot.GUIDED_NAME}"
            pilot.stand_by(route, now)
        elif not hindrance:
            pilot.steer(route, now)
            if route is None or now > route.end_time:
                hindrance = "there is no trajectory, or it has run out; the vehicle loiters"
        self.problems.set("steering", hindrance and f"not steering the vehicle: {hindrance}")

    def _take_off(self, takeoff: Takeoff, pilot: Pilot) -> None:
        takeoff.advance(pilot)
        self.problems.set("takeoff", None if takeoff.is_over else takeoff.step.value)
        guided = self.vehicle.mode == pilot.GUIDED and not self.vehicle.in_failsafe
        if self._climbing and takeoff.is_over:
            self._climbing = (
                guided and self.vehicle.height < self._scenario.altitude - NEAR_ALTITUDE
            )
            if self._climbing:
                pilot.climb()
        # PX4 needs setpoints, and so a plan, before it will enter Offboard.
        if takeoff.step is Step.CLIMBING and self.vehicle.mode != pilot.TAKEOFF:
            self._climbing = False

    def _notice(self, message: Any, wall: float) -> None:
        kind = message.get_type()
        if kind == "HEARTBEAT" and self.pilot is None:
            if message.autopilot in PILOTS and message.type in FLY_AS_PLANES:
                self.pilot = PILOTS[message.autopilot](self._scenario, self.link, self.vehicle)
            self.problems.set(
                "vehicle", None if self.pilot else "the vehicle is no ArduPilot or PX4 fixed wing"
            )
        elif kind == "COMMAND_ACK" and message.command not in ASKING:
            refused = message.result not in (
                mavlink.MAV_RESULT_ACCEPTED,
                mavlink.MAV_RESULT_IN_PROGRESS,
            )
            if refused and getattr(message, "target_component", 0) in (0, ONBOARD_COMPUTER):
                command = mavlink.enums["MAV_CMD"].get(message.command)
                self.problems.note(
                    "refused",
                    f"the vehicle refused {command.name if command else message.command}",
                    wall,
                    5,
                )
        elif kind == "STATUSTEXT" and message.severity <= mavlink.MAV_SEVERITY_CRITICAL:
            self.problems.note("said", f"the vehicle says: {message.text}", wall, 5)

    def _chores(self, wall: float) -> None:
        link, vehicle, pilot = self.link, self.vehicle, self.pilot
        link.send(
            "heartbeat",
            mavlink.MAV_TYPE_ONBOARD_CONTROLLER,
            mavlink.MAV_AUTOPILOT_INVALID,
            0,
            0,
            mavlink.MAV_STATE_ACTIVE,
        )
        other = f" (system {link.stranger} is there)" if link.stranger else ""
        lost = f"nothing from system {link.target[0]} on {link.url}{other}"
        self.problems.set("link", None if link.is_up(wall) else lost)
        if not link.is_up(wall) or pilot is None:
            self._streams_at = -inf
            return
        if wall - self._streams_at >= STREAMS_EVERY or vehicle.position is None:
            self._streams_at = wall
            ids = {getattr(mavlink, f"MAVLINK_MSG_ID_{name}"): rate for name, rate in RATES.items()}
            for message_id, rate in (
                ids | {pilot.WIND_MESSAGE: 2, mavlink.MAVLINK_MSG_ID_FENCE_STATUS: 2}
            ).items():
                link.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, 1e6 / rate)
        if vehicle.frame is None:
            link.command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_HOME_POSITION)
        unread = [
            name
            for name in (*pilot.LIMITS, *pilot.OTHER_PARAMETERS)
            if name not in vehicle.parameters
        ]
        for name in unread:
            link.send("param_request_read", *link.target, name.encode(), -1)
        self.problems.set(
            "position", "waiting for a position and a home" if vehicle.position is None else None
        )
        self.problems.set("parameters", f"not yet read: {', '.join(unread)}" if unread else None)
        self.problems.set("limits", "; ".join(pilot.mismatches()))
