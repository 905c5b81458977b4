"""The problem of one window, (P-k), and the interface of the methods that solve it."""

import time
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..errors import NoFeasiblePlanError
from ..model.job import CollectData
from ..model.plan import Plan, State, Trajectory
from ..model.scenario import Scenario
from ..model.values import Array
from ..model.world import Totals, World
from .grid import Grid
from .objectives import EFFICIENCY, LeastEnergy, Objective
from .report import SolveReport, Step
from .verify import faults

ProgressCallback = Callable[[float, float], None]  # called with how much is done, and of how much
NOTHING_FLOWN = Totals(np.zeros(1), 0.0)  # for any number of nodes


@dataclass(frozen=True)
class Periodic:
    """The boundary condition of a closed lap, (8f): it ends in whichever state it begins."""


class FixedEnds(NamedTuple):
    """The boundary condition of a route between two given states, (15j) and (15k)."""

    start: State
    end: State
    may_start_outside: bool = False  # of the airspace or the heights, if it then stays inside


@dataclass(frozen=True, eq=False)
class Window:
    """An optimisation problem: the objective, subject to the boundary and the world's limits.

    Those limits are the aircraft's speeds and acceleration, the airspace and the heights.
    """

    world: World
    knots: Array  # s from the start of the lap or the flight, up to its end
    objective: Objective
    boundary: Periodic | FixedEnds
    flown: Totals = NOTHING_FLOWN  # C_l,k−1 and E_k−1
    # These only tell a method where to begin:
    initial_route: Trajectory | None = None  # of any duration, for a search
    multipliers: Array | None = None  # of the window before

    @classmethod
    def first_of_lap(cls, world: World, objective: Objective = EFFICIENCY) -> "Window":
        """Return (P-k) for k = 1, which also chooses where a lap closes, unless it is open."""
        boundary = FixedEnds(*world.ends) if world.ends else Periodic()
        return cls(world, Grid.of(world).knots(0), objective, boundary)

    @property
    def duration(self) -> float:
        """Of the whole lap or flight, in s."""
        return float(self.knots[-1])

    @property
    def has_free_duration(self) -> bool:
        """Whether the solver may stretch the knots."""
        return isinstance(self.objective, LeastEnergy)

    @property
    def ends(self) -> tuple[State, State] | None:
        """The first and the last state; None for a closed lap."""
        return self.boundary[:2] if isinstance(self.boundary, FixedEnds) else None

    def value(self, plan: Plan) -> float:
        """Return the objective of the whole lap or flight, were this plan flown to its end."""
        return self.objective.value(self.world, self.flown + self.world.totals(plan))

    def faults(self, plan: Plan) -> list[str]:
        """Return a sentence for each limit or boundary condition that a plan breaks."""
        escaping = isinstance(self.boundary, FixedEnds) and self.boundary.may_start_outside
        return faults(self.world, plan, self.ends, escaping=escaping)


@dataclass(frozen=True, eq=False)
class Solution:
    """A method's answer to a window."""

    plan: Plan
    faults: list[str]  # that the method knows of; empty if the plan is feasible
    report: SolveReport
    multipliers: Array | None = None  # (L,) of the schedule's dual, for the next window
    steps: Sequence[Step] = ()  # that led to it, without those of the starts that were dropped


class Deadline:
    """A budget of time that starts to run when it is made: wall time, unless another is given.

    Work that is needed to have a plan at all goes on past it, unless it is firm. Then that work
    ends with the whole budget, of which this may be a share.
    """

    is_firm = False

    def __init__(
        self, seconds: float | None = None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._clock, self._end = clock, float("inf") if seconds is None else clock() + seconds
        self._end_of_whole = self._end

    def share(self, fraction: float) -> "Deadline":
        """Return a part of what is left."""
        part = copy(self)
        part._end = self._clock() + fraction * self.left
        return part

    def firm(self) -> "Deadline":
        """Return the same deadline, for a caller that already has a plan to fall back on."""
        same = copy(self)
        same.is_firm = True
        return same

    def if_firm(self) -> "Deadline":
        """Return the deadline for work without which there is no plan."""
        whole = copy(self)
        whole._end = self._end_of_whole if self.is_firm else float("inf")
        return whole

    def check(self) -> None:
        """Raise NoFeasiblePlanError if even such work is to stop."""
        if self.if_firm().passed:
            raise NoFeasiblePlanError("none was found within the time_budget")

    @property
    def left(self) -> float:
        """The seconds that are left; negative once it has passed."""
        return self._end - self._clock()

    @property
    def passed(self) -> bool:
        """Whether no time is left."""
        return self.left <= 0


NO_DEADLINE = Deadline()


class Needs(NamedTuple):
    """What a job needs of a method beyond level laps in open sky, so that no more is compiled."""

    heights: bool = False  # a free height, and terrain
    airspace: bool = False  # zones, a fence, or the other aircraft of a fleet
    sorties: bool = False

    @classmethod
    def of(cls, scenario: Scenario) -> "Needs":
        """Return what it takes to plan a scenario."""
        bounds = scenario.no_fly, scenario.geofence, scenario.terrain, scenario.range_circle
        has_airspace = any(bounds) or scenario.fleet is not None
        return cls(scenario.is_height_free, has_airspace, isinstance(scenario.job, CollectData))

    @classmethod
    def in_flight(cls, *, heights: bool) -> "Needs":
        """Return what a flight needs, whose zones and job may change on the way."""
        return cls(heights, airspace=True, sorties=True)


LEVEL_LAPS = Needs()


class Method(Protocol):
    """An optimiser of windows."""

    name: str  # as the user chooses it
    effort: int  # how many searches it makes
    replans: bool  # whether later windows may change the route of the first

    def warm_up(self, needs: Needs) -> None:
        """Import and compile all that `solve` needs, so that none of it falls inside a window."""

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Solution:
        """Return the best plan found on the window's knots. The caller verifies it."""
