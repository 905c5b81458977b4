"""The phase in which a sortie is flown."""

from dataclasses import dataclass

import numpy as np

from ...model.values import Array
from ..learning.belief import Belief
from ..learning.estimates import IN_MID_LAP
from ..tasks.answers import Solved
from ..tasks.request import Request
from ..tasks.sorties import ReplanSortie
from .ends_at_home import EndsAtHome
from .events import (
    HasQuota,
)

SPARE, LEAST_SPARE = 0.015, 0.01  # bits planned beyond those left: of these, and of the quota
SHORTEST_CONTACT = 0.5  # s, at the lowest rate
LONGEST_WAIT = 40.0  # s
SOONEST = 15.0  # s between regular plans, which come more often toward the end


@dataclass(eq=False)
class Fetching(EndsAtHome):
    """Solves the rest of the sortie again and again, from the bits and joules so far."""

    name, may_move = "Fetching", False
    event: HasQuota

    def __post_init__(self) -> None:
        super().__post_init__()
        self._quota, self.guess = self.event.quota, self.event.guess

    def demand(self, handover: float, belief: Belief) -> Array:
        """Return what will be left of the quota at the handover, and a little more."""
        now, last, fetched = self.estimates.now, self.outbox.last, self.progress.totals.bits
        if last and last.start_time <= now < handover < last.plan.end_time:
            fetched = fetched + belief.world.totals(last.plan.between(now, handover)).bits
        left, channel = self._quota - fetched, belief.world.channel
        demand = (1 + SPARE) * left + LEAST_SPARE * self._quota
        if channel.rate_table is not None:  # long enough to tell whether the node answers at all
            demand = np.maximum(
                demand, SHORTEST_CONTACT * channel.efficiency * channel.rate_table[0, 1]
            )
        return np.where(left > 0, demand, 0.0)

    def is_due(self) -> bool:
        """A regular plan waits a little for a contact to end, since it would connect again."""
        now, last, channel = (
            self.estimates.now,
            self.outbox.last,
            self.estimates.belief.world.channel,
        )
        if not (channel.connect_time and last and self.due <= now < self.due + LONGEST_WAIT):
            return now >= self.due
        is_talking = last.schedule.shares_at(now) > 0
        is_in_range = channel.is_in_range(channel.rates(last.plan.at(now).position))
        return not (is_talking & is_in_range & (self.progress.totals.bits < self._quota)).any()

    def has_changed(self) -> bool:
        """Return whether the estimates have moved, or the battery will not last."""
        return self.estimates.have_moved(self.belief, IN_MID_LAP) or self.budget.is_exceeded()

    def solved(self, request: Request, answer: Solved) -> None:
        """Publish the plan, and lower the quota by what the battery does not allow."""
        task, duration = request.task, answer.plan.duration
        assert isinstance(task, ReplanSortie)
        super().solved(request, answer)
        self.due = request.due + min(
            self.orders.scenario.horizon.execute, max(duration / 3, SOONEST)
        )
        lacking = np.maximum(task.demand - task.world.totals(answer.plan).bits, 0)
        if lacking.sum() > SPARE * task.demand.sum():
            self._quota[request.belief.live] -= lacking
            text = "the battery does not allow all the data of this sortie"
            self.diagnostics.note("battery", text, self.estimates.now, duration)
