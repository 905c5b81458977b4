"""The hooks that the loop calls on a phase. Making a phase enters it."""

from ..active_plan import ActivePlan
from ..situation import Situation
from ..tasks.answers import Failed, Solved
from ..tasks.laps import Request
from .events import Event

RETRY = 10.0  # s after a failure


class Phase:
    """A hook that returns an event ends the phase."""

    active_plan: ActivePlan | None = None
    may_move = True  # whether it can take up other nodes and another area at any moment

    def __init__(self, situation: Situation) -> None:
        self.situation = situation

    def active_plan_at(self, time: float) -> ActivePlan | None:
        return self.active_plan

    def ending(self) -> Event | None:
        """Asked before each step: the next phase then takes that step."""
        return None

    def step(self, review: bool) -> Request | Event | None:
        """Called while no request is out. `review` is true if the estimates were just renewed."""
        return None

    def solved(self, request: Request, answer: Solved) -> Event | None:
        return None

    def failed(self, request: Request, answer: Failed) -> Event | None:
        return None

    def replan_now(self) -> None:
        """The user has asked for a replan: stop resting after a failure."""
