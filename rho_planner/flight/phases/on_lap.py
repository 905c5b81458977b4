"""On a lap: a window at each handover, and others out of turn."""

from ..situation import IN_MID_LAP, Situation
from ..tasks.laps import Request
from .events import Arrived, Event
from .follows_lap import FollowsLap


class OnLap(FollowsLap):
    def __init__(self, situation: Situation, event: Arrived) -> None:
        super().__init__(situation, event.active_plan)
        self.last_handover, self.next_handover = event.last_handover, event.next_handover
        self.cooldown_until = event.cooldown_until

    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        situation = self.situation
        asked = situation.replan_wanted and situation.now >= self.last_handover
        stale = may_interrupt and situation.has_moved(self.active_plan.belief, IN_MID_LAP)
        return self.window_if_due(wanted=asked or stale, off_path=off_path)
