"""A fleet's coordinator: `claims` in, `roster` out."""

from math import inf

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

from ...errors import BadInputError
from ...flight.fleet.coordinator import Coordinator
from ...flight.fleet.messages import SAY_EVERY, AircraftReport
from ...planning.methods import method_for
from ..messages import convert, fleet_messages
from .base import INPUT, LATCHED, STREAM, ScenarioNode
from .lockstep import Lockstep

TICK = 0.02  # s of wall time
STANDING = 0.5  # s of wall time between steps while the clock does not move


class CoordinatorNode(ScenarioNode):
    """Runs the fleet's coordinator."""

    def __init__(self) -> None:
        super().__init__("coordinator_node")
        if self.scenario.fleet_size < 2:
            raise BadInputError("fleet: the scenario has none, so there is nothing to coordinate")
        method_for(self.scenario)
        self._coordinator, self._stepped_at = Coordinator(self.scenario), -inf
        self._lockstep = Lockstep(self, "claims")
        self._fleet_state = self.create_publisher(String, "roster", LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", STREAM)
        self.listen(String, "claims", INPUT, fleet_messages.read_aircraft_report, self._on_report)
        self.every(TICK, self._tick)
        self.every(STANDING, self._step)

    def _on_report(self, aircraft_report: AircraftReport) -> None:
        try:
            self._coordinator.observe(aircraft_report)
        except ValueError as error:
            self.refuse("claims", str(error))

    def _tick(self) -> None:
        if abs(self.now - self._stepped_at) >= SAY_EVERY:
            self._step()
        self._lockstep.took_in(self.now + SAY_EVERY)

    def _step(self) -> None:
        self._stepped_at = now = self.now
        if fleet_state := self._coordinator.step(now):
            self._fleet_state.publish(fleet_messages.text(fleet_state))
        problems = self._coordinator.diagnostics.at(now)
        self.say_changes({key: text for key, text in problems.items() if key != "waiting" or now})
        values: dict[str, object] = {
            f"nodes_uav{number}": len(each.nodes)
            for number, each in enumerate(fleet_state.assignments if fleet_state else (), 1)
        }
        name = self.get_fully_qualified_name()
        self._diagnostics.publish(convert.diagnostics(now, name, values, problems, failing=False))


NODE = CoordinatorNode
