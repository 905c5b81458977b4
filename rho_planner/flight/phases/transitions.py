"""Which phase each event leads to, and which parts it is given. docs/flight.md draws them."""

from typing import NamedTuple

from ...model.job import CollectData
from ..diagnostics import Diagnostics
from ..energy_budget import EnergyBudget
from ..learning.estimates import Estimates
from ..orders import Orders
from ..outbox import Outbox
from ..progress import MissionProgress
from ..tasks.timing import SolveTiming
from . import events
from .allocating import Allocating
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


class Parts(NamedTuple):
    """All that a phase can be given, in the order of a `JobPhase`'s fields."""

    orders: Orders
    estimates: Estimates
    progress: MissionProgress
    outbox: Outbox
    budget: EnergyBudget
    timing: SolveTiming
    diagnostics: Diagnostics


def phase_after(event: events.Event, parts: Parts) -> Phase:
    """Enter and return the phase that an event leads to."""
    orders, estimates, progress, outbox, budget, timing, diagnostics = parts
    match event:
        case events.Started(has_landed=True) if orders.airfield:
            return Landed(orders, estimates, progress, outbox, diagnostics)
        case events.Started() if orders.member:
            return Leaving(*parts, orders.member)
        case events.Started() if progress.is_recalled and orders.airfield:
            return Returning(*parts, events.TurnHome())
        case events.Started() | events.InPlace() if isinstance(orders.job, CollectData):
            return Allocating(orders, estimates, progress, budget)
        case events.Started() | events.InPlace():
            return FindingLap(orders, estimates, events.NeedsLap(None, None))
        case events.NeedsLap():
            return FindingLap(orders, estimates, event)
        case events.HasLap():
            return Waiting(orders, estimates, timing, event)
        case events.HasLeg():
            outbox.set_failure(None)
            return Joining(*parts, event)
        case events.Arrived():
            return OnLap(*parts, event)
        case events.NoPlan():
            outbox.set_failure(event.failure)
            if orders.airfield:
                return Returning(*parts, events.TurnHome())
            return Holding(orders, estimates, outbox, timing, event)
        case events.HasQuota():
            outbox.set_failure(None)
            return Fetching(*parts, event)
        case events.TurnHome():
            return Returning(*parts, event)
        case events.AtHome():
            progress.landings.append(estimates.now)
            return Landed(orders, estimates, progress, outbox, diagnostics)
    raise TypeError(f"no phase follows {event}")
