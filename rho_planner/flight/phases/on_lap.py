"""The phase in which laps are flown."""

from dataclasses import dataclass

from ..learning.estimates import IN_MID_LAP
from ..tasks.request import Request
from .events import Arrived, Event, Started
from .follows_lap import FollowsLap


@dataclass(eq=False)
class OnLap(FollowsLap):
    """Solves a window at each handover, and others out of turn."""

    name = "OnLap"
    event: Arrived

    def __post_init__(self) -> None:
        event = self.event
        self.active_plan, self.cooldown_until = event.active_plan, event.cooldown_until
        self.last_handover, self.next_handover = event.last_handover, event.next_handover

    def ending(self) -> Event | None:
        """End at an open route's finish."""
        return Started() if self.active_plan.is_over(self.estimates.now) else None

    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        """Solve the next window; sooner if that is asked for, or the estimates have moved."""
        asked = self.orders.replan_wanted and self.estimates.now >= self.last_handover
        stale = may_interrupt and self.estimates.have_moved(self.active_plan.belief, IN_MID_LAP)
        return self.window_if_due(wanted=asked or stale, off_path=off_path)
