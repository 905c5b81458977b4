"""Surveying: looking for the best closed lap. The aircraft flies whatever it last had."""

from ..answers import Failed, Solved
from ..jobs import Request, Survey
from ..learning.belief import Belief
from ..situation import IN_MID_LAP, Situation
from .events import Event, HasPattern, NeedsPattern, NoPlan, Pattern
from .phase import Phase


class Surveying(Phase):
    def __init__(self, situation: Situation, event: NeedsPattern) -> None:
        super().__init__(situation)
        self._stale, self._hold = event.stale, event.hold

    def step(self, review: bool) -> Request:
        situation = self.situation
        old = self._stale.belief if self._stale else Belief.of(situation.learner.world)
        belief = situation.settled(old, IN_MID_LAP)
        scenario = situation.scenario.model_copy(update={"period": situation.period})
        job = Survey(situation.world(belief), scenario, every_window=situation.open_loop)
        return Request(job, belief, situation.now, situation.timing.SURVEY_BUDGET)

    def solved(self, request: Request, answer: Solved) -> Event:
        self.situation.period = answer.pattern.end_time
        pattern = Pattern(request.belief, request.belief.with_probes(answer.pattern))
        return HasPattern(pattern, self._hold)

    def failed(self, request: Request, answer: Failed) -> Event:
        kept = None if answer.no_lap else self._stale
        return NoPlan(answer.reason, request.belief, kept, self._hold)
