"""Surveying: looking for the best closed lap. The aircraft flies whatever it last had."""

from ..learning.belief import Belief
from ..situation import IN_MID_LAP, Situation
from ..tasks.answers import Failed, Solved
from ..tasks.laps import FindLap, Request
from .events import ClosedLap, Event, HasLap, NeedsLap, NoPlan
from .phase import Phase


class FindingLap(Phase):
    def __init__(self, situation: Situation, event: NeedsLap) -> None:
        super().__init__(situation)
        self._stale, self._hold = event.stale, event.hold

    def step(self, review: bool) -> Request:
        situation = self.situation
        old = self._stale.belief if self._stale else Belief.of(situation.learner.world)
        belief = situation.settled(old, IN_MID_LAP)
        scenario = situation.scenario.model_copy(update={"period": situation.period})
        task = FindLap(situation.world(belief), scenario, every_window=situation.open_loop)
        return Request(task, belief, situation.now, situation.timing.SEARCH_BUDGET)

    def solved(self, request: Request, answer: Solved) -> Event:
        self.situation.period = answer.closed_lap.end_time
        closed_lap = ClosedLap(request.belief, request.belief.with_probes(answer.closed_lap))
        return HasLap(closed_lap, self._hold)

    def failed(self, request: Request, answer: Failed) -> Event:
        kept = None if answer.no_lap else self._stale
        return NoPlan(answer.reason, request.belief, kept, self._hold)
