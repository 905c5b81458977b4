"""What comes back from a job."""

from dataclasses import dataclass

from ..model.plan import Plan
from ..planning.legs.berth import Ending


@dataclass(frozen=True, eq=False)
class Solved:
    plan: Plan  # ends where the pattern begins
    pattern: Plan  # a closed lap
    seconds: float = 0.0  # that the solve took
    way_home: Plan | None = (
        None  # from where the pattern begins, if that is new and there is a home
    )
    ending: Ending | None = None  # in a fleet: from where the way home ends, or the pattern begins


@dataclass(frozen=True, eq=False)
class Failed:
    reason: str
    no_lap: bool = False  # no closed lap exists
    pattern: Plan | None = None  # a better closed lap, which could not be reached in time
    seconds: float = 0.0


Answer = Solved | Failed
