"""Writes the topics of a flight into its log."""

from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from trajectory_msgs.msg import JointTrajectory

from ...flight.log import FlightLog
from ..messages import convert
from ..node_layout import namespaces
from .lockstep import Lockstep

EVERYTHING = QoSProfile(depth=1000)
EVERY_PLAN = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Recorder(Node):
    """The node that records every aircraft of a run."""

    def __init__(self, logs: Sequence[FlightLog], *, sim_time: bool) -> None:
        overrides = [Parameter("use_sim_time", value=sim_time)]
        super().__init__("recorder", parameter_overrides=overrides)
        prefixes = [f"/{name}/".replace("//", "/") for name in namespaces(len(logs))]
        topics = (prefix + topic for prefix in prefixes for topic in ("gn_link", "schedule"))
        lockstep = Lockstep(self, *topics)
        self.aircraft = [
            Recording(self, log, prefix, lockstep)
            for log, prefix in zip(logs, prefixes, strict=True)
        ]


class Recording:
    """The subscriptions and the latest diagnostics of one aircraft, under its prefix."""

    def __init__(self, node: Node, log: FlightLog, prefix: str, lockstep: Lockstep) -> None:
        self.planner: dict[str, str] = {}  # its latest diagnostics
        self.vehicle: dict[str, str] = {}  # those of mavlink_node
        self.reported_until = 0.0  # s
        self.log, self._prefix, self._lockstep = log, prefix, lockstep
        subscribe = node.create_subscription
        subscribe(Odometry, f"{prefix}odom", self._on_odometry, EVERYTHING)
        subscribe(
            Vector3Stamped,
            f"{prefix}wind",
            lambda m: log.add_wind(*convert.read_wind(m, 0)),
            EVERYTHING,
        )
        subscribe(
            JointTrajectory,
            f"{prefix}schedule",
            lambda m: log.add_schedule(convert.read_schedule(m, 0)),
            EVERY_PLAN,
        )
        subscribe(DiagnosticArray, f"{prefix}gn_link", self._on_report, EVERYTHING)
        subscribe(DiagnosticArray, "/diagnostics", self._on_diagnostics, EVERYTHING)

    def _on_odometry(self, message: Odometry) -> None:
        self.log.add_fix(fix := convert.read_odometry(message, 0, self.log.world.axes))
        self._lockstep.took_in(fix.time)

    def _on_report(self, message: DiagnosticArray) -> None:
        self.log.add_report(report := convert.read_link_report(message, 0))
        self.reported_until = report.time

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            if status.name == f"{self._prefix}mavlink_node":
                self.vehicle = values
            elif status.name == f"{self._prefix}planner_node":
                self.planner = values
                lap, flown = int(values["lap"]), float(values["laps_flown"])
                self.log.set_lap(lap, float(values["lap_since"]), lap - 1 if lap else int(flown))
                if int(values["landings"]) > len(self.log.landings):
                    self.log.landings.append(float(values["landed_at"]))
                self.log.missed_handovers = int(values["missed_handovers"])
                if int(values["solves"]) > len(self.log.window_seconds):
                    self.log.window_seconds.append(float(values["solve_time"]))
