"""The topics in a bag of a flight, and whether each is an input of the planner."""

from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, PolygonStamped, Vector3Stamped
from nav_msgs.msg import Odometry, Path
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64, String
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None


class Topic(NamedTuple):
    """How a topic is recorded."""

    kind: Any
    is_input: bool = True
    is_latched: bool = False
    is_sent_once: bool = False

    @property
    def type_name(self) -> str:
        """Its type, as a bag names it."""
        return f"{self.kind.__module__.partition('.')[0]}/msg/{self.kind.__name__}"


# Each is under the last part of its name.
OF_AN_AIRCRAFT = {
    "odom": Topic(Odometry),
    "wind": Topic(Vector3Stamped),
    "gn_link": Topic(DiagnosticArray),
    "battery": Topic(BatteryState),
    "held_airspeed": Topic(Float64),
    "trajectory": Topic(MultiDOFJointTrajectory, is_input=False, is_latched=True),
    "schedule": Topic(JointTrajectory, is_input=False, is_latched=True),
    "path": Topic(Path, is_input=False, is_latched=True),
}
# What came of a zone or a click is in `active_scenario`, so they are not replayed a second time.
OF_BOTH = {
    "active_scenario": Topic(String, is_latched=True),
    "no_fly": Topic(PolygonStamped, is_input=False, is_sent_once=True),
    "clicked_point": Topic(PointStamped, is_input=False, is_sent_once=True),
}
OF_A_FLEET = {"roster": Topic(String, is_latched=True), "claims": Topic(String, is_input=False)}
OF_ALL = {"clock": Topic(Clock), "diagnostics": Topic(DiagnosticArray, is_input=False)} | (
    {"tf": Topic(TFMessage), "tf_static": Topic(TFMessage, is_latched=True)} if TFMessage else {}
)
TOPICS = OF_AN_AIRCRAFT | OF_BOTH | OF_A_FLEET | OF_ALL


def topics_of(namespaces: list[str]) -> dict[str, Topic]:
    """Return the topics of a run whose aircraft have these namespaces, by their relative names."""
    topics = {f"/{name}": topic for name, topic in OF_ALL.items()} | OF_BOTH
    for namespace in namespaces:
        own = OF_AN_AIRCRAFT | OF_BOTH
        topics |= {f"{namespace}/{name}".lstrip("/"): topic for name, topic in own.items()}
    return topics | (OF_A_FLEET if len(namespaces) > 1 else {})
