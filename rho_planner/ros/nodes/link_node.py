"""The simulated ground nodes: `odom`, `wind` and `schedule` in, `gn_link` out."""

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64
from trajectory_msgs.msg import JointTrajectory

from ...flight.messages import Fix
from ...model.scenario import Scenario
from ...model.sections import Simulation
from ...model.values import Array
from ...sim.link import SimulatedLink
from ..messages import convert
from .base import INPUT, LATCHED, STREAM, ScenarioNode
from .lockstep import Lockstep
from .transforms import Transforms


class LinkNode(ScenarioNode):
    """Runs the simulated ground nodes."""

    def __init__(self) -> None:
        super().__init__("link_node")
        self.check_odom_frame()
        self._link = SimulatedLink(self.scenario, self.number)
        self._lockstep = Lockstep(self, "schedule")
        self._reports = self.create_publisher(DiagnosticArray, "gn_link", STREAM)
        in_map = Transforms(self).before
        read_odometry = in_map(self.with_axes(convert.read_odometry))
        self.listen(Odometry, "odom", INPUT, read_odometry, self._on_fix)
        self.listen(Vector3Stamped, "wind", INPUT, in_map(convert.read_wind), self._on_wind)
        self.follow_the_planner(self._on_scenario)
        self.listen(JointTrajectory, "schedule", LATCHED, convert.read_schedule, self._link.follow)
        self.create_subscription(
            Float64, "battery_joules", lambda total: self._link.meter(total.data), INPUT
        )

    def _on_scenario(self, scenario: Scenario) -> None:
        """Its own truth stands, unless the new scenario states one."""
        if scenario.simulation.model_dump() == Simulation().model_dump():
            scenario = scenario.model_copy(update={"simulation": self.scenario.simulation})
        self.scenario = scenario
        self._link.adopt(scenario)

    def _on_fix(self, fix: Fix) -> None:
        if report := self._link.observe(fix):
            self._reports.publish(convert.link_report(report))
        self._lockstep.took_in(fix.time)

    def _on_wind(self, reading: tuple[float, Array]) -> None:
        self._link.wind = reading[1]


NODE = LinkNode
