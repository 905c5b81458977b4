"""An autopilot in the simulated aircraft's place: `trajectory` in, `odom` and `wind` out."""

import time
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64
from trajectory_msgs.msg import MultiDOFJointTrajectory

from ...autopilot.bridge import Bridge
from ...autopilot.link import DEFAULT_URL
from ...errors import BadInputError, NoFeasiblePlanError
from ...flight.fleet.messages import Clearance
from ...flight.messages import Fix
from ...model.scenario import Scenario
from ...model.values import to_vectors
from ..messages import convert, fleet_messages
from .base import LATCHED, STREAM, ScenarioNode
from .telemetry import Telemetry

PUBLISH_EVERY = 0.07  # s at least; a vehicle may be asked for its position more often than that


class MavlinkNode(ScenarioNode):
    """Runs the bridge to an autopilot."""

    def __init__(self) -> None:
        super().__init__("mavlink_node")
        url = self.setting(
            "url", DEFAULT_URL, "tcp:, udpin: or udpout: with HOST:PORT, or /dev/NAME,BAUD."
        )
        system_id = self.setting("system_id", 1, "The only vehicle that is listened to.")
        if not 1 <= system_id <= 255:
            raise BadInputError(f"system_id: should be from 1 to 255, not {system_id}")
        takeoff = self.setting("takeoff", False, "Arm, take off and enter the guided mode, once.")
        battery = self.setting(
            "battery", False, "Publish the battery's energy, and what is left in it."
        )
        self._bridge = Bridge(self.scenario, url, system_id, takeoff=takeoff)
        self._telemetry = Telemetry(self)
        self._airspeed = self.create_publisher(Float64, "held_airspeed", STREAM)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", STREAM)
        self._joules = self.create_publisher(Float64, "battery_joules", STREAM) if battery else None
        self._battery = self.create_publisher(BatteryState, "battery", STREAM) if battery else None
        self._clock_out = self.create_publisher(Clock, "/clock", 10) if self.uses_sim_time else None
        self.listen(
            MultiDOFJointTrajectory,
            "trajectory",
            LATCHED,
            self.with_axes(convert.read_trajectory),
            self._bridge.routes.add,
        )
        self.follow_the_planner(self._on_scenario)
        if self.number:
            if self.uses_sim_time:
                raise BadInputError(
                    "use_sim_time: a fleet's autopilots share only the wall's clock"
                )
            read = fleet_messages.read_clearance
            self.listen(PointStamped, "clearance", LATCHED, read, self._on_clearance)
        self._offset = np.inf  # s from the vehicle's clock to the wall's
        self._published_at = -np.inf
        self.every(0.004, self._poll)
        self.every(0.5, self._report)

    def destroy_node(self) -> Any:
        """Close the MAVLink connection, and end."""
        self._bridge.link.close()
        return super().destroy_node()

    def refuse(self, topic: str, cause: str) -> None:
        """Report a message that cannot be used on /diagnostics."""
        self._bridge.problems.note(topic, cause, time.monotonic())

    def _on_scenario(self, scenario: Scenario) -> None:
        try:
            self._bridge.adopt(scenario)
        except NoFeasiblePlanError as error:
            self.refuse("scenario", f"the new scenario is refused: {error}")

    def _on_clearance(self, clearance: Clearance) -> None:
        self._bridge.clearance = clearance

    def _poll(self) -> None:
        now = None
        for _ in self._bridge.poll(time.monotonic()):
            now = self._time_of_position()
            if abs(now - self._published_at) >= PUBLISH_EVERY:
                self._published_at = now
                self._publish(now)
        if now is not None:
            self._bridge.fly(now)

    def _time_of_position(self) -> float:
        """On the nodes' clock."""
        since_boot = self._bridge.vehicle.time
        if self._clock_out:
            return since_boot
        # The least delay seen gives the offset; it may creep, or leap after a reboot.
        delay = self.now - since_boot
        self._offset = min(delay, self._offset + 1e-4) if delay - self._offset < 1 else delay
        return since_boot + self._offset

    def _publish(self, now: float) -> None:
        vehicle, pilot = self._bridge.vehicle, self._bridge.pilot
        if self._clock_out:
            self._clock_out.publish(Clock(clock=convert.stamp(now)))
        if pilot and pilot.held_airspeed:
            self._airspeed.publish(Float64(data=float(pilot.held_airspeed)))
        if not self._bridge.is_ready:
            return
        if vehicle.wind is not None:
            self._telemetry.wind(now, vehicle.wind)
        if self._joules and vehicle.joules is not None:
            self._joules.publish(Float64(data=float(vehicle.joules)))
        if self._battery and vehicle.battery_left is not None:
            self._battery.publish(convert.battery(now, vehicle.battery_left))
        fix = Fix(now, *to_vectors(np.array([vehicle.position, vehicle.velocity])))
        self._telemetry.odometry(fix, vehicle.z, vehicle.attitude, vehicle.climb)

    def _report(self) -> None:
        vehicle, problems = self._bridge.vehicle, self._bridge.problems.at(time.monotonic())
        self.say_changes(problems)
        values: dict[str, object] = {
            "armed": vehicle.is_armed,
            "landing": self._bridge.is_landing,
            "mode": vehicle.mode,
            "height": vehicle.height,
        }
        failing = bool(problems.keys() & {"link", "vehicle", "takeoff_failed"})
        name = self.get_fully_qualified_name()
        self._diagnostics.publish(convert.diagnostics(self.now, name, values, problems, failing))


NODE = MavlinkNode
