"""A follower's side of the simulated clock: on /clock_limit, its name and how far it may run."""

from math import inf

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header

from ...sim.clock import AHEAD
from ..messages import convert

LIMIT_TOPIC = "/clock_limit"
LIMIT_QOS = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
BEAT = 0.1  # s of wall time; repeating the limit shows life, and makes a lost one harmless


class Lockstep:
    """Tells the simulated clock how far it may run. It does nothing in a node on wall time."""

    def __init__(self, node: Node, *topics: str) -> None:
        """It lets the clock start once it has found the other followers, by these topics of theirs.

        On a fast clock, a moment's delay in discovery would lose much of a lap's messages.
        """
        self._node, self._publisher = node, None
        self._topics = [node.resolve_topic_name(topic) for topic in topics]
        self._taken, self._held_at, self._sent = 0.0, inf, -inf
        self._is_idle = True
        if node.get_parameter("use_sim_time").value:
            self._publisher = node.create_publisher(Header, LIMIT_TOPIC, LIMIT_QOS)
            node.create_timer(BEAT, self._beat, clock=Clock(clock_type=ClockType.STEADY_TIME))

    @property
    def is_heeded(self) -> bool:
        """Whether the owner of the clock listens. An autopilot's clock does not wait."""
        owners = self._node.get_publishers_info_by_topic("/clock")
        listeners = self._node.get_subscriptions_info_by_topic(LIMIT_TOPIC)
        return self._publisher is not None and any(
            (one.node_namespace, one.node_name) == (other.node_namespace, other.node_name)
            for one in owners
            for other in listeners
        )

    @property
    def _has_company(self) -> bool:
        """Whether it has found the other followers, or the clock has started without them."""
        return bool(self._taken) or all(map(self._node.count_publishers, self._topics))

    def took_in(self, time: float) -> None:
        """Let the clock run on, now that the messages up to a time have been dealt with."""
        self._taken, self._is_idle = time, False
        self._send(least_change=AHEAD / 3)

    def hold_at(self, time: float) -> None:
        """Keep the clock from passing a time, whatever has been taken in; inf lets it go."""
        self._held_at = time
        self._send(least_change=AHEAD / 3)

    def _beat(self) -> None:
        if self._is_idle:  # nothing is waiting, so what has not come is lost
            self._taken = self._node.get_clock().now().nanoseconds / 1e9
        self._is_idle = True
        self._send(least_change=0)

    def _send(self, least_change: float) -> None:
        if not (self._publisher and self._has_company):
            return
        limit = min(self._taken + AHEAD, self._held_at)
        if abs(limit - self._sent) >= least_change:
            self._sent, name = limit, self._node.get_fully_qualified_name()
            self._publisher.publish(Header(stamp=convert.stamp(limit), frame_id=name))
