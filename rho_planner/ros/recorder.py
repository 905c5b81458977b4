"""Writes the topics of a flight into its log."""

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from trajectory_msgs.msg import JointTrajectory

from ..flight.log import FlightLog
from . import convert
from .lockstep import Lockstep

EVERYTHING = QoSProfile(depth=1000)
EVERY_PLAN = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Recorder(Node):
    def __init__(self, log: FlightLog) -> None:
        super().__init__("recorder", parameter_overrides=[Parameter("use_sim_time", value=True)])
        self.planner: dict[str, str] = {}  # its latest diagnostics
        self.vehicle: dict[str, str] = {}  # those of mavlink_node
        self.reported_until = 0.0  # s
        self._log, self._lockstep = log, Lockstep(self, "gn_link", "schedule")
        subscribe = self.create_subscription
        subscribe(Odometry, "odom", self._on_odometry, EVERYTHING)
        subscribe(
            Vector3Stamped, "wind", lambda m: log.add_wind(*convert.read_wind(m, 0)), EVERYTHING
        )
        subscribe(
            JointTrajectory,
            "schedule",
            lambda m: log.add_schedule(convert.read_schedule(m, 0)),
            EVERY_PLAN,
        )
        subscribe(DiagnosticArray, "gn_link", self._on_report, EVERYTHING)
        subscribe(DiagnosticArray, "/diagnostics", self._on_diagnostics, EVERYTHING)

    def _on_odometry(self, message: Odometry) -> None:
        self._log.add_fix(fix := convert.read_odometry(message, 0, self._log.world.axes))
        self._lockstep.took_in(fix.time)

    def _on_report(self, message: DiagnosticArray) -> None:
        self._log.add_report(report := convert.read_link_report(message, 0))
        self.reported_until = report.time

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            if status.name == "/mavlink_node":
                self.vehicle = values
            elif status.name == "/planner_node":
                self.planner = values
                self._log.set_lap(int(values["lap"]), float(values["lap_since"]))
                if int(values["landings"]) > len(self._log.landings):
                    self._log.landings.append(float(values["landed_at"]))
                self._log.missed_handovers = int(values["missed_handovers"])
                if int(values["solves"]) > len(self._log.window_seconds):
                    self._log.window_seconds.append(float(values["solve_time"]))
