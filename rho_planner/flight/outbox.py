"""The plans that are published, and why there is none if there is none."""

from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ..model.airfield import AT_HOME
from ..model.airspace import Airspace
from ..model.values import flat, norm
from ..planning.legs.assigned_airspace import Ending
from ..planning.verify import airspace_faults
from .diagnostics import Diagnostics
from .learning.estimates import Estimates
from .learning.state_estimator import LOST
from .messages import PublishedPlan
from .orders import Orders
from .tasks.answers import Failed

LAST_SECONDS = 8.0  # of a plan, in which it stays as it is: its follower may be about to land
MOMENT, AS_GOOD_AS_OVER = 0.1, 1.0  # s


class Conflict(NamedTuple):
    """The plan in force crosses airspace that has since been closed."""

    former: Airspace | None  # in which it was made


class Outbox:
    """Holds each plan until shortly before it takes over."""

    def __init__(self, orders: Orders, estimates: Estimates, diagnostics: Diagnostics) -> None:
        self._orders, self._estimates, self._diagnostics = orders, estimates, diagnostics
        self.failure: Failed | None = None  # that keeps the planner from doing its job
        self.failing_since = inf  # s
        self.forget_plans()

    def forget_plans(self) -> None:
        """Drop all that is waiting, and the last plan."""
        self._waiting: list[PublishedPlan] = []
        self._ahead: list[PublishedPlan] = []
        self.last: PublishedPlan | None = None
        self.ends_at = inf  # s: the last plan's end, which is known after a restart too
        self.conflict: Conflict | None = None

    def follow_clock(self, now: float) -> None:
        """Take the estimates back to a time, and drop all the plans. Only a landing goes on."""
        estimates, last, conflict = self._estimates, self.last, self.conflict
        before, ends_at = estimates.now, self.ends_at if self.is_about_to_land() else inf
        self.forget_plans()
        estimates.follow_clock(now, self._orders.job)
        self.conflict, self.ends_at = conflict, ends_at + now - before
        may_publish = self._orders.is_active and not conflict
        if last and may_publish and last.start_time <= before < ends_at - AS_GOOD_AS_OVER < inf:
            rest = last.plan.between(before, ends_at).starting_at(now)
            ending_from = now + MOMENT if last.ending_from else None
            times = rest.times, rest.end_time, rest.end_time, ending_from
            self.publish(PublishedPlan(rest, last.names, *times))

    def set_failure(self, failure: Failed | None) -> None:
        """Record why there is no plan for the job, or that there is one again."""
        self.failure = failure
        self.failing_since = min(self.failing_since, self._estimates.now) if failure else inf
        self._diagnostics.set("no_plan", str(failure) if failure else None)

    def publish(self, published: PublishedPlan, ending: Ending | None = None) -> None:
        """Queue a plan. It replaces any that was to begin no earlier."""
        self.last = published = self._with_ending(published, ending)
        self.ends_at = published.plan.end_time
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

    def withdraw(self) -> None:
        """Drop the plans that have yet to go out."""
        if not self._waiting:
            return
        estimates, first, self._waiting = self._estimates, self._waiting[0].start_time, []
        plans = estimates.sent_plans.from_time(min(estimates.now - LOST, first - MOMENT))
        estimates.expect_only(sent := [each for each in plans if each.start_time < first])
        self.last = estimates.sent_plans.latest
        self.ends_at = sent[-1].plan.end_time if sent else inf

    def follow_nodes(self) -> None:
        """Give the last plan a share for each of the present nodes."""
        self.last = self.last and self.last.for_nodes(self._orders.site.names)

    def is_clear(self) -> bool:
        """Return whether all that is yet to be flown keeps to the site's airspace."""
        now, plans = self._estimates.now, self._estimates.sent_plans.from_time(self._estimates.now)
        for published, following in pairwise([*plans, None]):
            assert published
            start = max(now, published.start_time)
            end = min(published.plan.end_time, following.start_time if following else inf)
            rest = published.plan.between(start, end) if end > start + MOMENT else None
            if rest and airspace_faults(self._orders.site, rest, reserve=0):
                return False
        return True

    def is_about_to_land(self) -> bool:
        """Return whether the last plan is too near its end, at home, to be replaced."""
        end = self.last.without_ending.end_time if self.last else self.ends_at
        return self._estimates.now > end - LAST_SECONDS and self._may_be_on_it()

    def has_arrived(self) -> bool:
        """Return whether the last plan has been flown to home. After a leap, a fix is awaited."""
        estimates = self._estimates
        is_seen = estimates.state.is_current(estimates.now)
        is_over = estimates.now >= max(self.ends_at, -inf if is_seen else estimates.leapt_at + LOST)
        return is_over and self._may_be_on_it()

    def _may_be_on_it(self) -> bool:
        """Whether the last plan leads home, and the aircraft is not seen far from it."""
        airfield, state = self._orders.airfield, self._estimates.state
        if not (airfield and state.fix and state.is_current(self._estimates.now)):
            return bool(airfield)
        time = min(state.fix.time, self.ends_at)
        if self.last and time < self.last.start_time:
            return True
        place = self.last.plan.at(time).position if self.last else airfield.place
        return bool(norm(flat(state.fix.position) - flat(place)) < AT_HOME)

    def _with_ending(self, published: PublishedPlan, ending: Ending | None) -> PublishedPlan:
        plan, assigned = published.plan, self._orders.assigned
        if assigned and ending:
            rest = map(self._estimates.belief.evenly, assigned.after(plan.end_time, ending))
            published = replace(published, plan=plan.then(*rest), ending_from=plan.end_time)
        if self._orders.member:
            self._orders.member.may_follow(published.plan)
        return published
