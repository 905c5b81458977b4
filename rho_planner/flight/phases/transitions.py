"""Which phase each event leads to. docs/flight.md draws them."""

from ..situation import Situation
from .allocating import Allocating
from .events import (
    Arrived,
    AtHome,
    Event,
    HasLap,
    HasLeg,
    HasQuota,
    InPlace,
    NeedsLap,
    NoPlan,
    Started,
    TurnHome,
)
from .fetching import Fetching
from .finding_lap import FindingLap
from .holding import Holding
from .joining import Joining
from .landed import Landed
from .leaving import Leaving
from .on_lap import OnLap
from .phase import Phase
from .returning import Returning
from .waiting import Waiting


def phase_after(event: Event, situation: Situation) -> Phase:
    match event:
        case Started() if situation.member:
            return Leaving(situation)
        case Started() | InPlace() if situation.scenario.data is not None:
            return Allocating(situation)
        case Started() | InPlace():
            return FindingLap(situation, NeedsLap(None, None))
        case NeedsLap():
            return FindingLap(situation, event)
        case HasLap():
            return Waiting(situation, event)
        case HasLeg():
            return Joining(situation, event)
        case Arrived():
            return OnLap(situation, event)
        case NoPlan() if situation.airfield:
            situation.diagnostics.set("no_plan", event.reason)
            return Returning(situation, TurnHome())
        case NoPlan():
            return Holding(situation, event)
        case HasQuota():
            return Fetching(situation, event)
        case TurnHome():
            return Returning(situation, event)
        case AtHome():
            return Landed(situation)
