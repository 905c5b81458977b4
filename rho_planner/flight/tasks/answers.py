"""What comes back from a job."""

from dataclasses import dataclass

from ...model.plan import Plan
from ...planning.legs.assigned_airspace import Ending


@dataclass(frozen=True, eq=False)
class Solved:
    plan: Plan  # ends where the pattern begins
    closed_lap: Plan  # a closed lap
    seconds: float = 0.0  # that the solve took
    way_home: Plan | None = (
        None  # from where the pattern begins, if that is new and there is a home
    )
    ending: Ending | None = None  # in a fleet: from where the way home ends, or the pattern begins


@dataclass(frozen=True, eq=False)
class Failed:
    reason: str
    no_lap: bool = False  # no closed lap exists
    closed_lap: Plan | None = None  # a better closed lap, which could not be reached in time
    seconds: float = 0.0


Answer = Solved | Failed
