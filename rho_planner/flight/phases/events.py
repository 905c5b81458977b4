"""What ends a phase. Each event carries all that the next phase needs."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ...model.plan import Plan
from ..active_plan import ActivePlan
from ..learning.belief import Belief
from ..progress import Reason
from ..tasks.answers import Failed


class ClosedLap(NamedTuple):
    """A closed lap for every node, and the belief in which it was planned."""

    belief: Belief
    lap: Plan


class Hold(NamedTuple):
    """The holding pattern that the aircraft flies while the planner tries again."""

    since: float  # s
    belief: Belief
    anchor: complex  # m


class Event:
    """Something that ends a phase."""


@dataclass(frozen=True, eq=False)
class Started(Event):
    """Something has changed, and the mission's progress decides what is to be flown now."""


@dataclass(frozen=True, eq=False)
class InPlace(Event):
    """The aircraft is free to do its job: in a fleet, it is in its own airspace."""


@dataclass(frozen=True, eq=False)
class NeedsLap(Event):
    """There is no lap, or the estimates have left the last one behind."""

    stale: ClosedLap | None
    hold: Hold | None


@dataclass(frozen=True, eq=False)
class HasLap(Event):
    """There is a lap to fly, and the aircraft is not on it."""

    closed_lap: ClosedLap
    hold: Hold | None = None


@dataclass(frozen=True, eq=False)
class HasLeg(Event):
    """There is a leg onto the lap, which takes over at the handover."""

    active_plan: ActivePlan
    handover: float  # s


@dataclass(frozen=True, eq=False)
class Arrived(Event):
    """The joining leg has been flown."""

    active_plan: ActivePlan
    last_handover: float  # s
    next_handover: float
    cooldown_until: float


@dataclass(frozen=True, eq=False)
class NoPlan(Event):
    """The job cannot be planned at the moment."""

    failure: Failed
    belief: Belief
    closed_lap: ClosedLap | None = None  # if it is only the way there that is missing
    hold: Hold | None = None


@dataclass(frozen=True, eq=False)
class HasQuota(Event):
    """It is known what this sortie is to fetch."""

    guess: Plan | None = None


@dataclass(frozen=True, eq=False)
class TurnHome(Event):
    """The aircraft is to go home: at once or, with an active plan, at the end of its lap."""

    reason: Reason
    active_plan: ActivePlan | None = None
    lap_end: float = -inf  # s


@dataclass(frozen=True, eq=False)
class AtHome(Event):
    """The last plan has been flown to the departure point."""
