"""What every kind of aircraft publishes: `odom`, `wind`, and its pose on /tf."""

from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry

from ...flight.messages import Fix
from ..messages import convert
from .base import STREAM, ScenarioNode

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # every ROS installation has it, but the [ros] extra does not
    TFMessage = None


class Telemetry:
    """The publishers that every kind of aircraft has."""

    def __init__(self, node: ScenarioNode) -> None:
        self._has_wings = bool(node.scenario.aircraft.min_speed)
        self._body = f"uav{node.number}/{convert.BODY}" if node.number else convert.BODY
        self._odom = node.create_publisher(Odometry, "odom", STREAM)
        self._wind = node.create_publisher(Vector3Stamped, "wind", STREAM)
        self._tf = node.create_publisher(TFMessage, "/tf", STREAM) if TFMessage else None

    def odometry(
        self, fix: Fix, height: float, attitude: tuple[float, float, float], climb: float = 0.0
    ) -> None:
        """Publish a fix on `odom`, and its pose on /tf."""
        message = convert.odometry(fix, height, attitude, climb)
        message.child_frame_id = self._body
        self._odom.publish(message)
        if self._tf:
            self._tf.publish(TFMessage(transforms=[convert.transform(message)]))

    def wind(self, time: float, velocity: complex) -> None:
        """Publish the wind that the aircraft has estimated.

        ArduCopter reports exactly none when it has no estimate. The forecast then stands.
        """
        if velocity or self._has_wings:
            self._wind.publish(convert.wind(time, velocity))
