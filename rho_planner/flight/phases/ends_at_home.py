"""What fetching and returning share: one plan that ends at home, solved again as things change."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf

import numpy as np

from ...model.job import CollectData
from ...model.plan import Plan
from ...model.values import Array
from ...model.world import World
from ..learning.belief import Belief
from ..learning.estimates import IN_MID_LAP
from ..messages import PublishedPlan
from ..outbox import LAST_SECONDS
from ..tasks.answers import Failed, Solved, SolverFault
from ..tasks.request import Request
from ..tasks.sorties import ReplaceSortie, ReplanSortie
from .events import AtHome, Event
from .phase import QUICK_RETRY, RETRY, JobPhase

COOLDOWN = 5.0  # s after a handover in which no other plan is made
LAST_CHANCE = 0.3  # s: LAST_SECONDS, where the aircraft would otherwise land with data left
SOONEST_AGAIN = 1.0  # s after a handover, in that case


class EndsAtHome(JobPhase, ABC):
    """A phase whose plan leads to the departure point."""

    may_hurry = False

    def __post_init__(self) -> None:
        self.belief = self.estimates.belief  # in which the plan in force was made
        self.guess: Plan | None = None  # until there is a plan of this phase's own
        self.due, self._cooldown_until = self.estimates.now, -inf  # s, of the next plan
        self._not_before = -inf  # s, even of a plan that cannot wait
        self._has_planned = self._had_no_plan = False

    @abstractmethod
    def demand(self, handover: float, belief: Belief) -> Array:
        """Return (L,) bits that a plan from the handover on is to fetch."""

    @abstractmethod
    def has_changed(self) -> bool:
        """Return whether the plan in force was made for another world."""

    def is_falling_short(self) -> bool:
        """Return whether the plan in force will end without all that it was made to fetch."""
        return False

    def is_due(self) -> bool:
        """Return whether it is time for a regular plan."""
        return self.estimates.now >= self.due

    def ending(self) -> Event | None:
        """End once the last plan has been flown, unless the aircraft is seen far from home."""
        if not (self._has_planned or self.due == inf):
            return None
        if self.outbox.has_arrived():
            return AtHome()
        if self.estimates.now >= self.outbox.ends_at:
            self.due = -inf
        return None

    def can_go_on_in(self, site: World) -> bool:
        """Return True: it publishes each plan whole."""
        return True

    def replan_now(self) -> None:
        """Plan again at the next review."""
        self.due = self._cooldown_until = -inf

    def step(self, review: bool) -> Request | None:
        """Ask for the rest of the flight, if that is due or the world has changed."""
        orders, estimates, now = self.orders, self.estimates, self.estimates.now
        if not (review and orders.airfield):
            return None
        plan, rest = self.outbox.last.without_ending if self.outbox.last else None, None
        # On an earlier phase's plan, or one from before a restart.
        if not (plan and self._has_planned) and self.outbox.is_about_to_land():
            self._has_planned = True
            return None
        if orders.member and not orders.assigned:
            return None
        is_short = self._has_planned and now > self._not_before and self.is_falling_short()
        if now < self._cooldown_until and not is_short:
            return None
        afresh = is_short or self.has_changed() or estimates.is_off_path()
        if not (afresh or self.is_due()):
            return None
        kind = ReplaceSortie if afresh or not self._has_planned else ReplanSortie
        handover, belief = now + self.timing.lead(kind), estimates.settled(self.belief, IN_MID_LAP)
        assigned = orders.assigned  # at its holding point, an aircraft keeps to its reservation
        fixed = LAST_CHANCE if is_short else LAST_SECONDS
        if plan and (assigned or now < plan.end_time) and plan.end_time < handover + fixed:
            self._has_planned = True
            return None
        if plan and plan.start_time <= handover < plan.end_time - LAST_CHANCE:
            rest = plan.between(handover, plan.end_time)
        if not (starts := estimates.starts_at(handover, belief, rest.start if rest else None)):
            return None
        until_handover = self.budget.published() - belief.world.energy(rest) if rest else 0
        world, guess = belief.for_planning, self.guess or rest
        demand, job, worth = self.demand(handover, belief), orders.job, None
        if isinstance(job, CollectData) and job.batteries:
            worth = (orders.site.weights * demand / np.maximum(job.data, 1e-9))[belief.live]
        task = kind(
            replace(world, airspace=assigned.held) if assigned else world,
            orders.airfield,
            demand[belief.live],
            self.budget.spare() - until_handover,
            starts,
            guess and guess.starting_at(0),
            assigned,
            worth,
            self.may_hurry and job.objective == "min-time",
        )
        return self.timing.request(task, belief, handover, now)

    def solved(self, request: Request, answer: Solved) -> None:
        """Publish the plan."""
        belief, horizon = request.belief, self.orders.scenario.horizon
        plan = belief.with_probes(answer.plan, is_sortie=True).starting_at(request.due)
        waypoints = plan.times[plan.times < request.due + horizon.execute]
        fine_end = min(request.due + horizon.window, plan.end_time)
        published = PublishedPlan(plan, belief.nominal.names, waypoints, fine_end, plan.end_time)
        self.outbox.publish(published, answer.ending)
        self.belief, self.guess, self._has_planned = belief, None, True
        self.due, self._cooldown_until = inf, request.due + COOLDOWN
        self._not_before = request.due + SOONEST_AGAIN
        if self._had_no_plan:
            self.outbox.set_failure(None)

    def failed(self, request: Request, failure: Failed) -> None:
        """Keep the last plan, and try again soon."""
        now = self.estimates.now
        self.diagnostics.note("solver", f"{failure}; the last plan stays", now, 2 * RETRY)
        rest = QUICK_RETRY if isinstance(failure, SolverFault) else COOLDOWN
        self._had_no_plan, self._cooldown_until = not self.outbox.last, now + rest
        self._not_before = self._cooldown_until
        if self._had_no_plan:
            self.outbox.set_failure(failure)
