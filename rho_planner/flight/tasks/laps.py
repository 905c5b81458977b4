"""The tasks of a job of laps."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import Protocol

import numpy as np

from ...errors import NoFeasiblePlanError
from ...missions.mission import plan_mission
from ...missions.problem import MissionProblem, Options
from ...model.airfield import Airfield
from ...model.plan import Plan, State, Trajectory
from ...model.values import Array, norm
from ...model.world import Totals, World
from ...planning.legs.assigned_airspace import AssignedAirspace
from ...planning.legs.waiting import hold_from
from ...planning.objectives import Objective
from ...planning.solve import solve_closed_lap, solve_first_window, solve_window
from ...planning.verify import faults
from ...planning.window import Deadline, FixedEnds, Method, Periodic, Window
from .answers import Answer, Infeasible, LapOutOfReach, NoLap, Solved
from .sorties import home_faults

WORTH_A_CHANGE = 0.005  # moving to another closed lap costs part of a lap
AFTER_THE_FINISH = 120.0  # s of waiting, in the plan of an open route with no home
HEADING_WEIGHT = 8.0  # s; turns a difference of velocities into a distance


class HasHome(Protocol):
    """A task whose plans must be able to end safely."""

    @property
    def world(self) -> World:
        """The world of its plans."""

    @property
    def airfield(self) -> Airfield | None:
        """Where they end, if there is a home."""

    @property
    def assigned(self) -> AssignedAirspace | None:
        """The aircraft's airspace in a fleet."""


@dataclass(frozen=True, eq=False)
class FindLap:
    """Find the best closed lap, wherever the aircraft is."""

    problem: MissionProblem
    every_window: bool = False

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the lap of a mission with no home, since the legs depend on the aircraft."""
        options = Options(method, laps=1, online=not self.every_window, deadline=deadline)
        try:
            lap = plan_mission(self.problem, options).laps[0].plan
        except NoFeasiblePlanError as error:
            return NoLap(str(error))
        return Solved(lap, lap)

    def faults(self, answer: Solved) -> list[str]:
        """Check the closed lap."""
        return faults(self.problem.world, answer.closed_lap, self.problem.world.ends)


@dataclass(frozen=True, eq=False)
class JoinLap:
    """Find a leg from a state onto the closed lap."""

    world: World
    closed_lap: Plan
    start: State
    airfield: Airfield | None = None
    assigned: AssignedAirspace | None = None

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the leg, the lap from where the leg meets it, and the way home."""
        from ...planning.legs.joining import join

        leg, knot = join(self._on_the_way, self.closed_lap, self.start)
        return with_way_home(self, leg, self.closed_lap.entered_at(knot))

    def faults(self, answer: Solved) -> list[str]:
        """Check the leg and the way home."""
        ends = self.start, answer.closed_lap.start
        found = faults(self._on_the_way, answer.plan, ends, escaping=True)
        return found + way_home_faults(self, answer)

    @property
    def _on_the_way(self) -> World:
        return replace(self.world, airspace=self.assigned.held) if self.assigned else self.world


@dataclass(frozen=True, eq=False)
class ReplanWindow:
    """Solve (P-k), from the plan in force."""

    world: World
    knots: Array
    objective: Objective
    flown: Totals
    starts: tuple[State, ...]  # the measured state, then others that are near enough
    guess: Trajectory  # the rest of the lap, as it stands
    closed_lap: Plan
    airfield: Airfield | None = None
    assigned: AssignedAirspace | None = None

    @property
    def closing(self) -> State:
        """Where the lap must close, (15k)."""
        return self.guess.end

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the rest of the lap, which ends where the closed lap begins."""
        return Solved(self._solve(method, self.closing, self.guess, deadline), self.closed_lap)

    def faults(self, answer: Solved) -> list[str]:
        """Check the rest of the lap."""
        return self._faults(answer.plan, self.closing)

    def _faults(self, plan: Plan, closing: State) -> list[str]:
        by_start = [faults(self.world, plan, (start, closing)) for start in self.starts]
        return by_start[0] if all(by_start) else []

    def _solve(
        self, method: Method, closing: State, guess: Trajectory | None, deadline: Deadline
    ) -> Plan:
        def solve(start: State, deadline: Deadline) -> Plan:
            window = Window(
                self.world, self.knots, self.objective, FixedEnds(start, closing), self.flown
            )
            return solve_window(method, window, guess, deadline).plan

        starts = self.starts
        # The plan in force will do, if there is no time to find one from where the aircraft is.
        if len(starts) > 1 and guess and np.allclose(starts[1].position, guess.start.position, 0):
            with contextlib.suppress(NoFeasiblePlanError):
                if not deadline.passed:
                    return solve(starts[0], deadline.firm())
            starts = starts[1:]
        for start in starts[:-1]:
            with contextlib.suppress(NoFeasiblePlanError):
                return solve(start, deadline)
        return solve(starts[-1], deadline)


class ReplaceLap(ReplanWindow):
    """Find a new closed lap for a world that has changed, and the best way to end on it."""

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the new closed lap, the rest of this lap, and the way home.

        An open route needs only a new rest.
        """
        if ends := self.world.ends:
            if not (rest := self._best_rest(method, ends[1], (self.guess, None), deadline)):
                return Infeasible("the finish cannot be reached in time")
            return with_way_home(self, rest, self.closed_lap)
        try:
            closed_lap = solve_closed_lap(
                method, self.world, deadline.share(1 / 3), objective=self.objective
            )
        except NoFeasiblePlanError as error:
            return NoLap(str(error))
        closed_lap = self._easiest_like(closed_lap, method, deadline)
        closed_lap = closed_lap.entered_at(int(np.argmin(_gaps(closed_lap, self.closing))))
        guesses = self.guess, closed_lap.between(float(self.knots[0]), closed_lap.end_time), None
        if not (rest := self._best_rest(method, closed_lap.start, guesses, deadline)):
            return LapOutOfReach("the lap cannot be closed in time", closed_lap)
        return with_way_home(self, rest, closed_lap)

    def _best_rest(
        self, method: Method, end: State, guesses: Sequence[Trajectory | None], deadline: Deadline
    ) -> Plan | None:
        plans = []
        for guess in guesses:
            try:
                plans.append(self._solve(method, end, guess, deadline.share(1 / 2)))
            except NoFeasiblePlanError:
                continue
            if deadline.passed:
                break
        whole_lap = Window(self.world, self.knots, self.objective, Periodic(), self.flown)
        return max(plans, key=whole_lap.value, default=None)

    def _easiest_like(self, best: Plan, method: Method, deadline: Deadline) -> Plan:
        """The old lap, or the best one flown the aircraft's way round, if nearly as good."""
        value = Window(self.world, self.knots, self.objective, Periodic()).value
        guesses: list[Trajectory] = [self.closed_lap]
        if _gaps(best.backwards(), self.closing).min() < _gaps(best, self.closing).min():
            guesses.append(best.backwards())
        for guess in guesses:
            with contextlib.suppress(NoFeasiblePlanError):
                time = deadline.share(1 / 4)
                easier = solve_first_window(
                    method, self.world, time, guess, objective=self.objective
                ).plan
                if (1 + WORTH_A_CHANGE) * value(easier) >= value(best):
                    return easier
        return best

    def faults(self, answer: Solved) -> list[str]:
        """Check the rest of this lap, the new closed lap and the way home."""
        if ends := self.world.ends:
            return self._faults(answer.plan, ends[1]) + way_home_faults(self, answer)
        found = self._faults(answer.plan, answer.closed_lap.start)
        return found + faults(self.world, answer.closed_lap, None) + way_home_faults(self, answer)


def with_way_home(task: HasHome, plan: Plan, closed_lap: Plan) -> Solved:
    """Return a solution with the way home from its lap's end, and a fleet's ending.

    With no home, an open route is followed by a wait.
    """
    from ...planning.legs.joining import way_home

    last, back = _last_state(task, plan, closed_lap), None
    if task.airfield:
        back = way_home(task.world, task.airfield, last)
    elif task.world.ends:
        leg, wait = hold_from(task.world, last)
        back = leg.then(*[wait] * ceil(AFTER_THE_FINISH / wait.duration))
    ending = task.assigned.ending(task.world, back.end if back else last) if task.assigned else None
    return Solved(plan, closed_lap, way_home=back, ending=ending)


def way_home_faults(task: HasHome, answer: Solved) -> list[str]:
    """Return what is wrong with the way home and the ending of a solution."""
    last, back = _last_state(task, answer.plan, answer.closed_lap), answer.way_home
    end = back.end if back else last
    found = task.assigned.faults(task.world, answer.ending, end) if task.assigned else []
    if not back:
        return ["it has no way home"] if task.airfield else found
    if not task.airfield:
        return found + faults(task.world, back, (last, end), escaping=True)
    return found + home_faults(task.world, task.airfield, back, (last,))


def _last_state(task: HasHome, plan: Plan, closed_lap: Plan) -> State:
    """Where the lap ends. The rest of an open route may reach the finish on another heading."""
    if not task.world.ends:
        return closed_lap.start
    return plan.end if isinstance(task, ReplanWindow) else closed_lap.end


def _gaps(lap: Trajectory, state: State) -> Array:
    """How far each knot but the last is from a state, in m."""
    apart = norm(lap.positions - state.position)
    return np.asarray(apart + HEADING_WEIGHT * norm(lap.velocities - state.velocity))[:-1]
