"""What every node has: a scenario, checked parameters, a wall-time timer, and the QoS policies."""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

from ...errors import BadInputError
from ...flight.revision import Revision
from ...formats.revision_text import read_revision
from ...formats.scenario_file import scenario_of_parameter
from ...model.scenario import Scenario
from ..node_layout import namespaces

Value = TypeVar("Value")

# Best-effort matches every publisher, mavros's too. The depth rides out a busy moment.
INPUT = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)
STREAM = QoSProfile(depth=100)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
REVISIONS = "active_scenario"
MAVROS_ODOMETRY = ("/local_position/odom", "/global_position/local", "/mavros/odometry/in")


class ScenarioNode(Node):
    """The base of all the nodes: it loads the scenario, and reads messages safely."""

    def __init__(self, name: str, *, scenario_may_change: bool = False) -> None:
        super().__init__(name)
        self.finished = False
        self._said: set[str] = set()
        about = "Path of a scenario or node file, or YAML text; empty for the example."
        self._source = self.setting("scenario", "", about, read_only=not scenario_may_change)
        self._fleet_size = self.setting(
            "fleet", 0, "So many aircraft, in place of the scenario's; 0 for those."
        )
        self.scenario = self.first_scenario = self.load(self._source)

    def load(self, source: str | None = None, frame: Scenario | None = None) -> Scenario:
        """Read a scenario, by default the one it began with, in the frame of any other one."""
        source = self._source if source is None else source
        return scenario_of_parameter(source, self._fleet_size or None, frame)

    def follow_the_planner(self, adopt: Callable[[Scenario], None]) -> None:
        """Call back with each change that the planner makes to the scenario."""

        def read(message: String, now: float) -> Scenario:
            scenario = self.read_revision(message, now).scenario
            if scenario.is_height_free != self.scenario.is_height_free:
                raise ValueError("the new scenario's heights need a restart of this node")
            return scenario

        self.listen(String, REVISIONS, LATCHED, read, adopt)

    def read_revision(self, message: String, now: float) -> Revision:
        """Return the revision in a message. Raises ValueError."""
        try:
            return read_revision(message.data, self.first_scenario.terrain)
        except ValueError as error:
            raise ValueError(f"{REVISIONS} is refused: {error}") from None

    def setting(self, name: str, default: Value, about: str, *, read_only: bool = True) -> Value:
        """Declare a parameter of its default's type, and return its value. 10 will do for 10.0."""
        descriptor = ParameterDescriptor(
            description=about, read_only=read_only, dynamic_typing=True
        )
        given = self.declare_parameter(name, default, descriptor).value
        try:
            return TypeAdapter(type(default)).validate_python(given)
        except ValidationError as error:
            raise BadInputError(f"{name}: {error.errors()[0]['msg']}, not {given!r}") from None

    @property
    def fleet_namespace(self) -> str:
        """Where a fleet's own topics are: one up from an aircraft's. It has no slash at its end."""
        parent, _, own = str(self.get_namespace()).rpartition("/")
        is_aircraft = self.scenario.fleet_size > 1 and own in namespaces(self.scenario.fleet_size)
        return parent if is_aircraft else f"{parent}/{own}".rstrip("/")

    @property
    def now(self) -> float:
        """The node's time, in s."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    @property
    def axes(self) -> int:
        """The number of coordinates that are read: z only where the height is free."""
        return 3 if self.scenario.is_height_free else 2

    @property
    def number(self) -> int:
        """The aircraft's number in a fleet, from its namespace; else 0. Raises BadInputError."""
        names, own = namespaces(self.scenario.fleet_size), self.get_namespace().rpartition("/")[2]
        if len(names) > 1 and own not in names:
            raise BadInputError(
                f"fleet: {self.get_name()} must run in one of the namespaces uav1 to {names[-1]}"
            )
        return names.index(own) + 1 if len(names) > 1 else 0

    def with_axes(self, read: Callable[[Any, float, int], Value]) -> Callable[[Any, float], Value]:
        """Return a reader of messages that is given this node's `axes`."""
        return lambda message, now: read(message, now, self.axes)

    @property
    def uses_sim_time(self) -> bool:
        """Whether the node follows /clock."""
        return bool(self.get_parameter("use_sim_time").value)

    def check_odom_frame(self) -> None:
        """Refuse to take mavros's local position for `odom`.

        mavros calls its frame `map` too, so only the topic's name gives it away.
        """
        topic = self.resolve_topic_name("odom")
        if self.scenario.origin and topic.endswith(MAVROS_ODOMETRY):
            raise BadInputError(
                f"odom: {topic} is about the autopilot's origin, not the scenario's; "
                "leave odom as it is, and run mavros_node"
            )

    def listen(
        self,
        kind: Any,
        topic: str,
        qos: QoSProfile,
        read: Callable[[Any, float], Value],
        use: Callable[[Value], Any],
    ) -> None:
        """Subscribe, passing on only what can be read."""

        def receive(message: Any) -> None:
            try:
                value = read(message, self.now)
            except ValueError as error:
                self.refuse(topic.rpartition("/")[2], str(error))
            else:
                use(value)

        self.create_subscription(kind, topic, receive, qos)

    def refuse(self, topic: str, cause: str) -> None:
        """Report a message that cannot be used."""
        self.get_logger().warning(cause, throttle_duration_sec=5.0)

    def say_changes(self, problems: dict[str, str]) -> None:
        """Log each problem as it appears."""
        for key in problems.keys() - self._said:
            self.get_logger().warning(problems[key])
        self._said = set(problems)

    def every(self, seconds: float, callback: Callable[[], Any]) -> None:
        """Call back at an interval of wall time, which goes on when a simulated clock stops."""
        self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
