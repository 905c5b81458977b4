"""TF, wherever tf2_ros is installed. Every ROS has it, but the [ros] extra does not."""

from collections.abc import Callable
from typing import Any, TypeVar

from rclpy.node import Node
from rclpy.time import Time

from ..messages.convert import FRAME
from ..messages.frames import move_into_map

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

Value = TypeVar("Value")


class Transforms:
    """Listens to /tf and /tf_static, and brings messages into `map` by the latest transforms."""

    def __init__(self, node: Node) -> None:
        self._buffer = tf2_ros.Buffer(node=node) if tf2_ros else None
        self._listener = tf2_ros.TransformListener(self._buffer, node) if tf2_ros else None

    def before(self, read: Callable[[Any, float], Value]) -> Callable[[Any, float], Value]:
        """Return a reader that takes a message in any frame which has a transform."""

        def read_in_map(message: Any, now: float) -> Value:
            if (frame := message.header.frame_id.lstrip("/")) in (FRAME, ""):
                return read(message, now)
            hindrance = self._move(message, frame)
            try:
                return read(message, now)
            except ValueError as error:
                raise ValueError(f"{error}{hindrance}") from None

        return read_in_map

    def _move(self, message: Any, frame: str) -> str:
        """Returns why it could not, if so."""
        if not self._buffer:
            return ", and tf2_ros is not installed"
        try:
            move_into_map(message, self._buffer.lookup_transform(FRAME, frame, Time()).transform)
        except tf2_ros.TransformException:
            return ", and TF has no transform between them"
        return ""
