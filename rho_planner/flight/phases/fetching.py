"""The phase in which a sortie is flown."""

from dataclasses import dataclass

import numpy as np

from ...model.contacts import Contacts
from ...model.values import Array, norm
from ..learning.belief import Belief
from ..learning.estimates import IN_MID_LAP
from ..tasks.answers import Solved
from ..tasks.request import Request
from ..tasks.sorties import ReplanSortie
from .ends_at_home import EndsAtHome
from .events import HasQuota

SPARE, LEAST_SPARE = 0.015, 0.01  # bits planned beyond those left: of these, and of the quota
FREED = 0.1  # of the joules that are left
SHORTEST_CONTACT = 0.5  # s, at the lowest rate
LONGEST_WAIT, LONGEST_IDLE = 40.0, 4.0  # s: for a contact to end; at a node that is empty
LOOK_AHEAD, TRIES = 3.0, 15  # s to a contact's end; times that a node is gone back to at once
SOONEST = 15.0  # s between regular plans, which come more often toward the end


@dataclass(eq=False)
class Fetching(EndsAtHome):
    """Solves the rest of the sortie again and again, from the bits and joules so far."""

    name, may_move, may_hurry = "Fetching", False, True
    event: HasQuota

    def __post_init__(self) -> None:
        super().__post_init__()
        bits, deferred = self.progress.totals.bits, self.progress.deferred or {}
        later = np.array([deferred.get(name, 0.0) for name in self.orders.site.names])
        # (L,) bits, counted from the start of the mission.
        self._whole_quota = bits + np.maximum(self.orders.data_left(bits) - later, 0)
        self._quota, self.guess = self._whole_quota.copy(), self.event.guess
        self._last_airtime = np.full(len(self._quota), np.inf)  # s, in the plan in force
        self._tries = np.zeros(len(self._quota), int)  # plans made since a contact fell short

    def demand(self, handover: float, belief: Belief) -> Array:
        """Return what will be left of the quota at the handover, and a little more."""
        spare = self.budget.spare(into_reserve=False)
        if self.budget.published() < (1 - FREED) * spare:  # what was put off may fit after all
            self._quota = self._whole_quota.copy()
        left, channel = self._left_at(handover, belief), belief.world.channel
        demand = (1 + SPARE) * left + LEAST_SPARE * self._quota
        if channel.rate_table is not None:  # long enough to tell whether the node answers at all
            lowest, highest = channel.efficiency * channel.rate_table[[0, -1], 1]
            is_missed = self.estimates.learner.gains.is_missed
            demand = np.maximum(demand, SHORTEST_CONTACT * np.where(is_missed, highest, lowest))
        self._tries += (left > 0) & (self._last_airtime < handover + LOOK_AHEAD)
        return np.where(left > 0, demand, 0.0)

    def is_falling_short(self) -> bool:
        """Return whether a node's airtime is about to end, and it will keep some of its quota."""
        now, belief, last = self.estimates.now, self.estimates.belief, self.outbox.last
        if not last or now >= (end := last.without_ending.end_time):
            return False
        is_owed = belief.live & (self.progress.totals.bits < self._quota) & (self._tries < TRIES)
        is_ending = is_owed & (self._last_airtime < now + LOOK_AHEAD)
        return bool(is_ending.any() and (self._left_at(end, belief)[is_ending] > 0).any())

    def is_due(self) -> bool:
        """Return whether it is time for a regular plan, or the aircraft waits at an empty node.

        A regular plan waits a little for a contact to end, since it would connect again.
        """
        now, last, world = self.estimates.now, self.outbox.last, self.estimates.belief.world
        if not last or now < last.start_time:
            return now >= self.due
        is_talking = (last.schedule.shares_at(now) > 0.5) & (self._last_airtime < np.inf)
        is_owed, here = self.progress.totals.bits < self._quota, last.plan.at(now).position
        if (is_talking & ~is_owed).any():
            until = self._last_airtime[is_talking].max()
            way = norm(last.plan.at(until).position - here) / world.aircraft.cruise_speed
            if until - now - way > LONGEST_IDLE:
                return True
        if not (world.channel.connect_time and self.due <= now < self.due + LONGEST_WAIT):
            return now >= self.due
        is_in_range = world.channel.is_in_range(world.channel.rates(here))
        return not (is_talking & is_in_range & is_owed).any()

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
        live, plan = request.belief.live, answer.plan.starting_at(request.due)
        self._last_airtime[:] = np.inf
        self._last_airtime[live] = np.where(plan.shares > 1e-3, plan.times[1:, None], 0).max(0)
        lacking = np.maximum(task.demand - task.world.totals(plan).bits, 0)
        if (lacking := lacking * (lacking > SPARE * task.demand)).any():
            self._quota[live] -= lacking
            text = "the battery does not allow all the data of this sortie"
            self.diagnostics.note("battery", text, self.estimates.now, duration)

    def _left_at(self, time: float, belief: Belief) -> Array:
        """(L,) bits of the quota. A silent node owes none, and a missed one is not counted on."""
        now, last, gains = self.estimates.now, self.outbox.last, self.estimates.learner.gains
        left = (self._quota - self.progress.totals.bits) * ~gains.silent
        if not (last and last.start_time < now < time <= last.plan.end_time):
            return np.asarray(left)
        # From the plan's start, so that a contact that is under way does not connect again.
        before, after = (
            Contacts.of(belief.world.channel, last.plan.between(last.start_time, end)).bits()
            for end in (now, time)
        )
        return np.asarray(left - (after - before) * ~gains.is_missed)
