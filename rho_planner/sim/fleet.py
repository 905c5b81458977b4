"""A fleet in one process: a closed loop for each aircraft, and the coordinator."""

from math import inf

from ..errors import NoFeasiblePlanError
from ..flight.fleet.coordinator import Coordinator
from ..flight.fleet.messages import SAY_EVERY, AircraftReport, FleetState
from ..flight.fleet.tasks import Divided
from ..flight.log import FlightLog
from ..flight.status import aircraft_report
from ..flight.tasks.answers import SolverFault
from ..flight.tasks.request import Solvable, run
from ..model.scenario import Scenario
from ..planning.methods import ready_method
from ..planning.window import Method, Needs, ProgressCallback
from .closed_loop import ClosedLoop


def coordinate(coordinator: Coordinator, now: float, method: Method) -> FleetState | None:
    """Step a coordinator, with any division solved at once, and return its fleet state."""
    while request := coordinator.step(now):
        task: Solvable[Divided] = request.task
        coordinator.deliver(request, answer := run(task, method), now)
        if isinstance(answer, SolverFault):
            break
    return coordinator.fleet_state


class ClosedFleet:
    """A fleet's simulation.

    Each message passes through a method of its own, where a subclass can spoil it.
    """

    def __init__(self, scenario: Scenario, method: Method, kind: type[ClosedLoop] = ClosedLoop):
        numbers = range(1, scenario.fleet_size + 1)
        self.members = [kind(scenario, method, aircraft=number) for number in numbers]
        self._method = ready_method(needs=Needs.of(scenario))  # as the coordinator's node has
        self.coordinator: Coordinator | None = Coordinator(scenario)
        self._said_at = -inf

    @property
    def now(self) -> float:
        """The simulated time, in s."""
        return self.members[0].now

    def fly(self, laps: int | None, progress: ProgressCallback | None = None) -> list[FlightLog]:
        """Run until the last aircraft is done, and return each one's log."""
        for member in self.members:
            member.want(laps)
        over_since = inf
        while self.now < over_since + 2 * SAY_EVERY:  # in which data may yet be handed on
            self.step()
            for member in self.members:
                try:
                    member.watch()
                except NoFeasiblePlanError as error:
                    raise NoFeasiblePlanError(f"uav{member.number}: {error}") from None
            is_over = all(member.is_over for member in self.members)
            over_since = min(over_since, self.now) if is_over else inf
            if progress:
                shares = (member.how_far() for member in self.members)
                progress(sum(min(done / whole, 1) for done, whole in shares), len(self.members))
        return [member.log for member in self.members]

    def step(self) -> None:
        """Exchange the fleet's messages if they are due, and step each aircraft."""
        if self.now >= self._said_at + SAY_EVERY:
            self._said_at = self.now
            for member in self.members:
                self.send_aircraft_report(aircraft_report(member.loop))
            if fleet_state := self.coordinator and coordinate(
                self.coordinator, self.now, self._method
            ):
                for member in self.members:
                    self.send_fleet_state(member, fleet_state)
        for member in self.members:
            member.step()

    def send_aircraft_report(self, said: AircraftReport) -> None:
        """Pass a report from a planner to the coordinator."""
        if self.coordinator:
            self.coordinator.observe(said)

    def send_fleet_state(self, member: ClosedLoop, fleet_state: FleetState) -> None:
        """Pass the fleet state from the coordinator to a planner."""
        member.loop.observe_fleet_state(fleet_state)
