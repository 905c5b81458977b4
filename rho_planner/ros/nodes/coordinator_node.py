"""A fleet's coordinator: `claims` in, `roster` out."""

from math import inf
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

from ...errors import BadInputError
from ...flight.fleet.coordinator import Coordinator
from ...flight.fleet.messages import SAY_EVERY, AircraftReport
from ...flight.fleet.tasks import DivisionRequest
from ...flight.revision import Revision
from ..messages import convert, fleet_messages
from .base import INPUT, LATCHED, STREAM, ScenarioNode
from .lockstep import Lockstep
from .revision_link import RevisionLink
from .timed_solver import TimedSolver

TICK = 0.02  # s of wall time
STANDING = 0.5  # s of wall time between steps while the clock does not move


class CoordinatorNode(ScenarioNode):
    """Runs the fleet's coordinator."""

    def __init__(self) -> None:
        super().__init__("coordinator_node", scenario_may_change=True)
        if self.scenario.fleet_size < 2:
            raise BadInputError("fleet: the scenario has none, so there is nothing to coordinate")
        self._solver = TimedSolver[DivisionRequest]("fast", "scs", heights=self.axes > 2)
        self._coordinator, self._stepped_at = Coordinator(self.scenario), -inf
        self._lockstep = Lockstep(self, "claims")
        self._fleet_state = self.create_publisher(String, "roster", LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", STREAM)
        self.listen(String, "claims", INPUT, fleet_messages.read_aircraft_report, self._on_report)
        first, check = Revision.first(self.scenario), self._coordinator.check_scenario
        self._revisions = RevisionLink(self, first, check, self._adopt)
        self.every(TICK, self._tick)
        self.every(STANDING, self._step)

    def destroy_node(self) -> Any:
        """End the solver's process, and this node."""
        self._solver.worker.close()
        return super().destroy_node()

    def refuse(self, topic: str, cause: str) -> None:
        """Report a message that cannot be used on /diagnostics."""
        self._coordinator.diagnostics.note(f"{topic}_rejected", cause, self.now)

    def _adopt(self, revision: Revision) -> None:
        self._coordinator.set_scenario(revision.scenario)

    def _on_report(self, aircraft_report: AircraftReport) -> None:
        try:
            self._coordinator.observe(aircraft_report)
        except ValueError as error:
            self.refuse("claims", str(error))

    def _tick(self) -> None:
        for request, answer in (answers := self._solver.answers(self.now)):
            self._coordinator.deliver(request, answer, self.now)
        if answers or abs(self.now - self._stepped_at) >= SAY_EVERY:
            self._step()
        self._lockstep.hold_at(self._solver.may_run_to(is_solving=self._coordinator.is_solving))
        self._lockstep.took_in(self.now + SAY_EVERY)

    def _step(self) -> None:
        self._stepped_at = now = self.now
        if request := self._coordinator.step(now):
            self._solver.submit(request, now)
        if fleet_state := self._coordinator.fleet_state:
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
