"""What comes back from a task: a solution, or one of the kinds of failure."""

from dataclasses import dataclass, field

from ...model.plan import Plan
from ...planning.legs.assigned_airspace import Ending


@dataclass(frozen=True, eq=False)
class Solved:
    """A plan, and what may follow it."""

    plan: Plan  # ends where the closed lap begins
    closed_lap: Plan
    seconds: float = 0.0  # that the solve took
    way_home: Plan | None = None  # from the closed lap's start, if that is new and there is a home
    ending: Ending | None = None  # in a fleet: from the end of the way home, or the lap's start
    escape: Plan | None = None  # a hard turn that goes before the plan


@dataclass(frozen=True, eq=False)
class Failed:
    """A task gave no plan. The loop acts on the subclass; the reason is only for people."""

    reason: str
    seconds: float = field(default=0.0, kw_only=True)

    def __str__(self) -> str:
        return self.reason


class Infeasible(Failed):
    """The solver found no plan that keeps the limits."""

    def __str__(self) -> str:
        return f"no feasible plan: {self.reason}"


class NoLap(Infeasible):
    """No closed lap keeps the limits, wherever the aircraft is."""


class BatteryTooSmall(Infeasible):
    """Only the battery stands in the way of a plan."""


@dataclass(frozen=True, eq=False)
class LapOutOfReach(Failed):
    """There is a better closed lap, but the present lap cannot end on it in time."""

    closed_lap: Plan


class SolverFault(Failed):
    """The fault is the solver's and not the problem's, so another try may well succeed."""


class SolverTimeout(SolverFault):
    """The answer did not come before it was needed."""


class SolverCrash(SolverFault):
    """The solver raised an error, hung or died."""


class RejectedAnswer(SolverFault):
    """The answer failed the loop's own check."""


Answer = Solved | Failed
