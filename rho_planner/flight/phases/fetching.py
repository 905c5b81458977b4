"""Fetching: flying a sortie. Its rest is solved again from the bits and joules so far."""

import numpy as np

from ...model.values import Array
from ..learning.belief import Belief
from ..situation import IN_MID_LAP, Situation
from ..tasks.answers import Solved
from ..tasks.laps import Request
from ..tasks.sorties import ReplanSortie
from .ends_at_home import EndsAtHome
from .events import Event, HasQuota

SPARE, LEAST_SPARE = 0.015, 0.01  # bits planned beyond those owed: of these, and of the quota
SOONEST = 15.0  # s between regular plans, which come more often toward the end


class Fetching(EndsAtHome):
    may_move = False

    def __init__(self, situation: Situation, event: HasQuota) -> None:
        super().__init__(situation, situation.now)
        self._quota, self.guess = event.quota, event.guess

    def demand(self, handover: float, belief: Belief) -> Array:
        situation, published = self.situation, self.situation.last_published
        fetched = situation.learner.running_totals.totals.bits
        if published and published.start_time <= situation.now < handover < published.plan.end_time:
            fetched = (
                fetched + belief.world.totals(published.plan.between(situation.now, handover)).bits
            )
        left = self._quota - fetched
        return np.where(left > 0, (1 + SPARE) * left + LEAST_SPARE * self._quota, 0.0)

    def has_changed(self) -> bool:
        situation = self.situation
        return (
            situation.has_moved(self.belief, IN_MID_LAP)
            or situation.joules_published() > situation.spare_joules()
        )

    def solved(self, request: Request, answer: Solved) -> Event | None:
        assert isinstance(request.task, ReplanSortie)
        situation, task = self.situation, request.task
        super().solved(request, answer)
        self.due = request.due + min(
            situation.scenario.horizon.execute, max(answer.plan.duration / 3, SOONEST)
        )
        lacking = np.maximum(task.demand - task.world.totals(answer.plan).bits, 0)
        if lacking.sum() > SPARE * task.demand.sum():
            self._quota[request.belief.live] -= lacking
            text = "the battery does not allow all the data of this sortie"
            situation.diagnostics.note("battery", text, situation.now, answer.plan.duration)
        return None
