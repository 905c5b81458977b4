"""Joining: flying the leg onto the lap. A leg that the aircraft has left is made again."""

from ..situation import Situation
from ..tasks.laps import Request
from .events import Arrived, Event, HasLeg
from .follows_lap import FollowsLap


class Joining(FollowsLap):
    def __init__(self, situation: Situation, event: HasLeg) -> None:
        super().__init__(situation, event.active_plan)
        self.hand_over(event.handover)

    def ending(self) -> Event | None:
        if self.active_plan.lap_index(self.situation.now) < 0:
            return None
        return Arrived(
            self.active_plan, self.last_handover, self.next_handover, self.cooldown_until
        )

    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        # In a fleet, more room may open a shorter way and a better lap.
        has_more_room = self.situation.belief.nominal is not self.active_plan.belief.nominal
        if off_path or (may_interrupt and has_more_room):
            return self.abandoned()
        return self.window_if_due(wanted=False, off_path=False)
