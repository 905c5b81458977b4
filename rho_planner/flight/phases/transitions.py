"""Which phase each event leads to. docs/flight.md draws them."""

from ..situation import Situation
from .events import Arrived, Event, HasLeg, HasPattern, NeedsPattern, NoPlan, Started
from .holding import Holding
from .joining import Joining
from .on_lap import OnLap
from .phase import Phase
from .surveying import Surveying
from .waiting import Waiting


def phase_after(event: Event, situation: Situation) -> Phase:
    match event:
        case Started():
            return Surveying(situation, NeedsPattern(None, None))
        case NeedsPattern():
            return Surveying(situation, event)
        case HasPattern():
            return Waiting(situation, event)
        case HasLeg():
            return Joining(situation, event)
        case Arrived():
            return OnLap(situation, event)
        case NoPlan():
            return Holding(situation, event)
