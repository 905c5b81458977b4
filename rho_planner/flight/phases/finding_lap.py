"""The phase that looks for the best closed lap."""

from dataclasses import dataclass

from ...missions.problem import MissionProblem
from ..learning.estimates import IN_MID_LAP, Estimates
from ..orders import Orders
from ..tasks.answers import Failed, NoLap, Solved
from ..tasks.laps import FindLap
from ..tasks.request import Request
from ..tasks.timing import SEARCH_BUDGET
from .events import ClosedLap, Event, HasLap, NeedsLap, NoPlan
from .phase import Phase


@dataclass(eq=False)
class FindingLap(Phase):
    """Solves the first window, while the aircraft flies whatever it last had."""

    name, is_searching = "Surveying", True
    orders: Orders
    estimates: Estimates
    event: NeedsLap

    def step(self, review: bool) -> Request:
        """Ask for a lap."""
        orders, stale = self.orders, self.event.stale
        belief = self.estimates.settled(stale.belief if stale else None, IN_MID_LAP)
        scenario = orders.scenario.model_copy(update={"period": orders.period})
        problem = MissionProblem(
            scenario, orders.world(belief), orders.job, throughput_weight=orders.throughput_weight
        )
        task = FindLap(problem, every_window=orders.open_loop)
        return Request(task, belief, self.estimates.now, SEARCH_BUDGET)

    def solved(self, request: Request, answer: Solved) -> Event:
        """Keep the lap's period from now on, and go on to join it."""
        self.orders.period = answer.closed_lap.end_time
        closed_lap = ClosedLap(request.belief, request.belief.with_probes(answer.closed_lap))
        return HasLap(closed_lap, self.event.hold)

    def failed(self, request: Request, failure: Failed) -> Event:
        """Fall back on the older lap, unless none can close any more."""
        kept = None if isinstance(failure, NoLap) else self.event.stale
        return NoPlan(failure, request.belief, kept, self.event.hold)
