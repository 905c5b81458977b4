"""The phase in which the leg onto the lap is flown."""

from dataclasses import dataclass
from math import inf

from ..tasks.request import Request
from .events import Arrived, Event, HasLeg
from .follows_lap import FollowsLap


@dataclass(eq=False)
class Joining(FollowsLap):
    """Flies the joining leg. A leg that the aircraft has left is made again."""

    name = "Joining"
    event: HasLeg

    def __post_init__(self) -> None:
        self.active_plan, self.cooldown_until = self.event.active_plan, -inf
        self.hand_over(self.event.handover)

    def ending(self) -> Event | None:
        """End when the first lap begins."""
        if self.active_plan.lap_index(self.estimates.now) < 0:
            return None
        return Arrived(
            self.active_plan, self.last_handover, self.next_handover, self.cooldown_until
        )

    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        """Solve the lap's first window in time, or give the leg up."""
        # In a fleet, more room may open a shorter way and a better lap.
        has_more_room = self.estimates.belief.nominal is not self.active_plan.belief.nominal
        if off_path or (may_interrupt and has_more_room):
            return self.abandoned()
        return self.window_if_due(wanted=False, off_path=False)
