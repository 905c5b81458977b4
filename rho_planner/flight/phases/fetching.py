"""Fetching: flying a sortie. Its rest is solved again from the bits and joules so far."""

import numpy as np

from ...model.values import Array
from ..answers import Solved
from ..jobs import Request
from ..learning.belief import Belief
from ..situation import IN_MID_LAP, Situation
from ..sortie_jobs import Finish
from .events import Event, HasQuota
from .homebound import Homebound

SPARE, LEAST_SPARE = 0.015, 0.01  # bits planned beyond those owed: of these, and of the quota
SOONEST = 15.0  # s between regular plans, which come more often toward the end


class Fetching(Homebound):
    may_move = False

    def __init__(self, situation: Situation, event: HasQuota) -> None:
        super().__init__(situation, situation.now)
        self._quota, self.guess = event.quota, event.guess

    def owed(self, handover: float, belief: Belief) -> Array:
        situation, bulletin = self.situation, self.situation.last_bulletin
        fetched = situation.learner.ledger.totals.bits
        if bulletin and bulletin.start_time <= situation.now < handover < bulletin.plan.end_time:
            fetched = (
                fetched + belief.world.totals(bulletin.plan.between(situation.now, handover)).bits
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
        assert isinstance(request.job, Finish)
        situation, job = self.situation, request.job
        super().solved(request, answer)
        self.due = request.due + min(
            situation.scenario.horizon.execute, max(answer.plan.duration / 3, SOONEST)
        )
        lacking = np.maximum(job.owed - job.world.totals(answer.plan).bits, 0)
        if lacking.sum() > SPARE * job.owed.sum():
            self._quota[request.belief.live] -= lacking
            text = "the battery does not allow all the data of this sortie"
            situation.problems.note("battery", text, situation.now, answer.plan.duration)
        return None
