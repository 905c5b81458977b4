"""Which phase each event leads to. docs/flight.md draws them."""

from ..situation import Situation
from .dealing import Dealing
from .events import (
    Arrived,
    AtHome,
    Event,
    HasLeg,
    HasPattern,
    HasQuota,
    InPlace,
    NeedsPattern,
    NoPlan,
    Started,
    TurnHome,
)
from .fetching import Fetching
from .holding import Holding
from .joining import Joining
from .landed import Landed
from .leaving import Leaving
from .on_lap import OnLap
from .phase import Phase
from .returning import Returning
from .surveying import Surveying
from .waiting import Waiting


def phase_after(event: Event, situation: Situation) -> Phase:
    match event:
        case Started() if situation.member:
            return Leaving(situation)
        case Started() | InPlace() if situation.scenario.data is not None:
            return Dealing(situation)
        case Started() | InPlace():
            return Surveying(situation, NeedsPattern(None, None))
        case NeedsPattern():
            return Surveying(situation, event)
        case HasPattern():
            return Waiting(situation, event)
        case HasLeg():
            return Joining(situation, event)
        case Arrived():
            return OnLap(situation, event)
        case NoPlan() if situation.airfield:
            situation.problems.set("no_plan", event.reason)
            return Returning(situation, TurnHome())
        case NoPlan():
            return Holding(situation, event)
        case HasQuota():
            return Fetching(situation, event)
        case TurnHome():
            return Returning(situation, event)
        case AtHome():
            return Landed(situation)
