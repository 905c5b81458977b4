"""Which phase each event leads to, and which parts it is given. The manual draws them."""

from typing import NamedTuple

from ...model.job import CollectData
from ..diagnostics import Diagnostics
from ..energy_budget import EnergyBudget
from ..learning.estimates import Estimates
from ..orders import Orders
from ..outbox import Outbox
from ..progress import MissionProgress, Reason
from ..tasks.answers import SolverFault
from ..tasks.timing import SolveTiming
from . import events
from .allocating import Allocating
from .evading import Evading
from .fetching import Fetching
from .finding_lap import FindingLap
from .holding import Holding
from .inactive import Inactive
from .joining import Joining
from .landed import Landed
from .leaving import Leaving
from .on_lap import OnLap
from .paused import Finished, Paused
from .phase import RETRYING, Phase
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
        case events.Started() | events.InPlace():
            return _by_progress(parts, is_in_place=isinstance(event, events.InPlace))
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
            is_worth_a_retry = (
                isinstance(event.failure, SolverFault)
                and estimates.now < outbox.failing_since + RETRYING
                and budget.spare(into_reserve=False) > 0
            )
            if orders.airfield and not is_worth_a_retry:
                return phase_after(events.TurnHome(Reason.NO_PLAN), parts)
            return Holding(orders, estimates, outbox, timing, event)
        case events.HasQuota():
            outbox.set_failure(None)
            return Fetching(*parts, event)
        case events.TurnHome():
            progress.turn_home(event.reason)
            return Returning(*parts, event)
        case events.AtHome():
            progress.land(estimates.now)
            return Landed(orders, estimates, progress, outbox, diagnostics)
    raise TypeError(f"no phase follows {event}")


def _by_progress(parts: Parts, *, is_in_place: bool) -> Phase:
    """The phase that the state of the mission calls for. The first reason that holds decides."""
    orders, estimates, progress, outbox, budget, _, diagnostics = parts
    member = orders.member
    if progress.has_landed:
        return Landed(orders, estimates, progress, outbox, diagnostics)
    if not orders.is_active:
        return Inactive(outbox)
    if outbox.conflict:
        return Evading(*parts, outbox.conflict)
    if outbox.is_about_to_land():
        progress.is_paused = False
        return Returning(*parts, None)
    if member and not is_in_place:
        return Leaving(*parts, member)
    if progress.is_paused or (member and member.is_waiting_for_nodes(estimates.now)):
        return Paused(*parts)
    if progress.must_go_home:
        return Returning(*parts, None)
    if orders.site.ends and progress.has_flown_its_laps and not orders.airfield:
        return Finished(*parts)
    progress.turned_home = None
    if not isinstance(orders.job, CollectData):
        return FindingLap(orders, estimates, events.NeedsLap(None, None))
    if progress.deferred is None:
        return Allocating(orders, estimates, progress, budget)
    return phase_after(events.HasQuota(), parts)
