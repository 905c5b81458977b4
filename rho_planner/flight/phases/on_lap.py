"""On a lap: a window at each handover, and others out of turn."""

from ..jobs import Request
from ..situation import IN_MID_LAP, Situation
from .committed import Committed
from .events import Arrived, Event


class OnLap(Committed):
    def __init__(self, situation: Situation, event: Arrived) -> None:
        super().__init__(situation, event.commitment)
        self.last_handover, self.next_handover = event.last_handover, event.next_handover
        self.calm_until = event.calm_until

    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        situation = self.situation
        asked = situation.replan_wanted and situation.now >= self.last_handover
        stale = may_interrupt and situation.has_moved(self.commitment.belief, IN_MID_LAP)
        return self.window_if_due(wanted=asked or stale, off_path=off_path)
