"""The topics of a plan: `trajectory`, `schedule` and `path`."""

from functools import partial
from math import inf

from nav_msgs.msg import Path
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory

from ...flight.messages import PublishedPlan
from ..messages import convert
from .background import Background
from .base import LATCHED

LONGEST = 5.0  # s of wall time for which it is waited for


class PlanPublisher:
    """Publishes plans from a thread of its own, since a long one takes a while to convert."""

    def __init__(self, node: Node) -> None:
        self._path = node.create_publisher(Path, "path", LATCHED)
        self._trajectory = node.create_publisher(MultiDOFJointTrajectory, "trajectory", LATCHED)
        self._schedule = node.create_publisher(JointTrajectory, "schedule", LATCHED)
        self._background, self._since = Background(), inf

    @property
    def busy_since(self) -> float:
        """The node's time, in s, since which a plan has been on its way out; infinite for none."""
        return self._since if self._background.is_busy else inf

    def publish(self, published: PublishedPlan, altitude: float, now: float) -> None:
        """Send a plan out, after any that is still on its way."""
        self._since = min(self.busy_since, now)
        self._background.submit(partial(self._send, published, altitude))

    def finish(self) -> None:
        """Wait until every plan is out."""
        self._background.finish(LONGEST)

    def _send(self, published: PublishedPlan, altitude: float) -> None:
        self._trajectory.publish(convert.trajectory(published.plan, altitude))
        self._schedule.publish(convert.schedule(published.schedule))
        self._path.publish(convert.path(published, altitude))
