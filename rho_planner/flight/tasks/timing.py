"""How long before a handover a solve must begin, learnt from how long solves have taken."""

from collections import defaultdict, deque

from ..learning.belief import Belief
from .departure import Depart
from .holds import FindHold
from .laps import FindLap, JoinLap, ReplaceLap, ReplanWindow
from .request import Request, Task
from .sorties import AllocateSorties, ReplaceSortie, ReplanSortie

SHORTEST_LEAD = 0.5  # s
TRANSIT = 0.15  # s of wall time for a job to go out and its plan to reach the aircraft
SAFETY = 2.5
SEARCHES = FindLap, AllocateSorties  # the tasks that have no handover to meet
SEARCH_BUDGET = 30.0  # s of wall time


class SolveTiming:
    """Learns how long each kind of task takes, and gives each its lead and its budget."""

    def __init__(self) -> None:
        # Seconds on the loop's clock for each of wall time; 0 if the clock waits for the solver.
        self.clock_rate = 0.0
        self.slack = 0.0  # s by which a clock that keeps in step may be ahead of the loop
        self.missed_handovers = 0
        self._transit = TRANSIT
        self._seconds: dict[type, deque[float]] = defaultdict(lambda: deque(maxlen=8))

    @property
    def skew(self) -> float:
        """How far two nodes' ideas of the time may differ."""
        return 1 + self.slack + self.clock_rate / 5

    @property
    def notice(self) -> float:
        """How long before it takes over a plan is published."""
        return 2 + self.slack + self.clock_rate * 3 * TRANSIT

    def is_overdue(self, request: Request, now: float) -> bool:
        """Return whether the answer to a request is no longer waited for."""
        if isinstance(request.task, SEARCHES):
            return now >= request.due + 2 * SEARCH_BUDGET * max(1.0, self.clock_rate)
        return now >= request.due

    def request(self, task: Task, belief: Belief, handover: float, now: float) -> Request:
        """Return the request for a task whose plan is to take over at a handover."""
        return Request(task, belief, handover, self.budget(handover - now))

    def lead(self, kind: type | None) -> float:
        """Return how long before its handover a kind of task must begin, in s."""
        search = max((*self._seconds[FindLap], *self._seconds[AllocateSorties]), default=0.0)
        untried = {JoinLap: 0.03, ReplanWindow: search / 4, ReplaceLap: 2 * search}
        untried |= {ReplanSortie: search / 2, ReplaceSortie: search, Depart: 0.1, FindHold: 0.1}
        expected = max(self._seconds[kind], default=untried[kind]) if kind else 0.0
        # The slack counts twice: a solve may begin that late, and its plan arrive that late.
        return (
            SHORTEST_LEAD + 2 * self.slack + self.clock_rate * (SAFETY * expected + self._transit)
        )

    def budget(self, time_left: float) -> float:
        """Return the wall seconds for a solve.

        It may overrun by a step, so it is not given all there is.
        """
        if self.clock_rate == 0:
            return float("inf")
        return max(0.0, 0.6 * ((time_left - self.slack) / self.clock_rate - self._transit))

    def answered(self, task: Task, seconds: float) -> None:
        """Note how long a task took."""
        self._seconds[type(task)].append(seconds)

    def missed(self, task: Task) -> None:
        """Count a handover that a task missed, and allow more time from now on."""
        if not isinstance(task, SEARCHES):
            self.missed_handovers += 1
            self._transit = min(1.5 * self._transit, 10 * TRANSIT)
