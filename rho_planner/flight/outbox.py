"""The plans that are published, and why there is none if there is none."""

from dataclasses import replace

from ..planning.legs.assigned_airspace import Ending
from .diagnostics import Diagnostics
from .learning.estimates import Estimates
from .messages import PublishedPlan
from .orders import Orders
from .tasks.answers import Failed


class Outbox:
    """Holds each plan until shortly before it takes over."""

    def __init__(self, orders: Orders, estimates: Estimates, diagnostics: Diagnostics) -> None:
        self._orders, self._estimates, self._diagnostics = orders, estimates, diagnostics
        self.failure: Failed | None = None  # that keeps the planner from doing its job
        self.forget_plans()

    def forget_plans(self) -> None:
        """Drop all that is waiting, and the last plan."""
        self._waiting: list[PublishedPlan] = []
        self._ahead: list[PublishedPlan] = []
        self.last: PublishedPlan | None = None

    def set_failure(self, failure: Failed | None) -> None:
        """Record why there is no plan for the job, or that there is one again."""
        self.failure = failure
        self._diagnostics.set("no_plan", str(failure) if failure else None)

    def publish(self, published: PublishedPlan, ending: Ending | None = None) -> None:
        """Queue a plan. It replaces any that was to begin no earlier."""
        self.last = published = self._with_ending(published, ending)
        earlier = [each for each in self._waiting if each.start_time < published.start_time]
        self._waiting = [*earlier, published]
        self._estimates.expect(published)

    def send_ahead(self, published: PublishedPlan, ending: Ending | None) -> None:
        """Queue a plan for an aircraft on the ground. It goes at once, and is not counted on."""
        self._ahead = [self._with_ending(published, ending)]

    def take(self, until: float) -> list[PublishedPlan]:
        """Remove and return the plans that begin by a time in s, the oldest first."""
        due = self._ahead + [each for each in self._waiting if each.start_time <= until]
        self._ahead, self._waiting = [], [each for each in self._waiting if each not in due]
        return due

    def _with_ending(self, published: PublishedPlan, ending: Ending | None) -> PublishedPlan:
        plan, assigned = published.plan, self._orders.assigned
        if assigned and ending:
            rest = map(self._estimates.belief.evenly, assigned.after(plan.end_time, ending))
            published = replace(published, plan=plan.then(*rest), ending_from=plan.end_time)
        if self._orders.member:
            self._orders.member.may_follow(published.plan)
        return published
