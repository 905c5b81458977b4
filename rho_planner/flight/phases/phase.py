"""The hooks that the loop calls on a phase. Making a phase enters it."""

from dataclasses import dataclass
from typing import ClassVar

from ...model.world import World
from ..active_plan import ActivePlan
from ..diagnostics import Diagnostics
from ..energy_budget import EnergyBudget
from ..learning.estimates import Estimates
from ..orders import Orders
from ..outbox import Outbox
from ..progress import MissionProgress
from ..tasks.answers import Failed, Solved
from ..tasks.request import Request
from ..tasks.timing import SolveTiming
from .events import Event

RETRY, QUICK_RETRY = 10.0, 1.0  # s after a failure, and after a fault of the solver
RETRYING = 60.0  # s of failures, after which it turns home or stays down


class Phase:
    """One state of the loop. Its fields are the parts that it needs; an event ends it."""

    name: ClassVar[str]  # on /diagnostics
    may_move: ClassVar[bool] = True  # whether it can take up other nodes and air at any moment
    may_stop: ClassVar[bool] = True  # whether a pause or a recall takes over at once
    is_searching: ClassVar[bool] = False  # while the aircraft flies out a plan of an earlier phase

    def active_plan_at(self, time: float) -> ActivePlan | None:
        """Return the laps that the aircraft is to fly at a time in s, if any."""
        return None

    def ending(self) -> Event | None:
        """Return the event that ends the phase before this step, which the next then takes."""
        return None

    def step(self, review: bool) -> Request | Event | None:
        """Act, while no request is out. `review` is true if the estimates were just renewed."""
        return None

    def solved(self, request: Request, answer: Solved) -> Event | None:
        """Take the checked answer to this phase's request."""
        return None

    def failed(self, request: Request, failure: Failed) -> Event | None:
        """Take the failure of this phase's request."""
        return None

    def replan_now(self) -> None:
        """Stop any wait, since the user has asked for a replan."""

    def can_go_on_in(self, site: World) -> bool:
        """Return whether all that it may yet publish keeps to a site with other zones."""
        return False


@dataclass(eq=False)
class JobPhase(Phase):
    """A phase that flies for the job, and so publishes, counts and watches the battery."""

    orders: Orders
    estimates: Estimates
    progress: MissionProgress
    outbox: Outbox
    budget: EnergyBudget
    timing: SolveTiming
    diagnostics: Diagnostics
