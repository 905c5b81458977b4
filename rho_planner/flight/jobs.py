"""The solving that the loop asks for. A job is plain data, so that another process can run it."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..errors import NoFeasiblePlanError
from ..model.plan import Plan, State, Trajectory
from ..model.scenario import Scenario
from ..model.values import Array, norm
from ..model.world import Totals, World
from ..planning.lap import solve_lap
from ..planning.solve import solve_closed_lap, solve_window
from ..planning.verify import faults
from ..planning.window import Deadline, Method, Window

WORTH_A_CHANGE = 0.005  # moving to another pattern costs part of a lap
HEADING_WEIGHT = 8.0  # s; turns a difference of velocities into a distance


@dataclass(frozen=True, eq=False)
class Answer:
    """A `pattern` is a closed lap; `plan` ends where it begins."""

    pattern: Plan | None = None
    plan: Plan | None = None
    failure: str | None = None
    no_lap: bool = False  # the failure is that no closed lap exists
    seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Survey:
    """Find the best closed lap, wherever the aircraft is."""

    world: World
    auto_period: Scenario | None = None
    every_window: bool = False

    def run(self, method: Method, deadline: Deadline) -> Answer:
        world = self.world
        try:
            if self.auto_period:
                from ..planning.period import choose_period

                world = replace(
                    world,
                    period=choose_period(self.auto_period, world, deadline.share(1 / 2)).period,
                )
            if self.every_window:
                return Answer(solve_lap(method, world).plan)
            local, origin = world.centred()
            return Answer(solve_closed_lap(method, local, deadline).moved(origin))
        except NoFeasiblePlanError as error:
            return Answer(failure=f"no feasible plan: {error}", no_lap=True)

    def faults(self, answer: Answer) -> list[str]:
        """An answer is checked again where it is used: it may have come from another process."""
        return faults(self.world, answer.pattern, None) if answer.pattern else ["it is empty"]


@dataclass(frozen=True, eq=False)
class Join:
    """Find a leg from a state onto the pattern."""

    world: World
    pattern: Plan
    start: State

    def run(self, method: Method, deadline: Deadline) -> Answer:
        from ..planning.joining import join

        leg, knot = join(self.world, self.pattern, self.start)
        return Answer(self.pattern.entered_at(knot), leg)

    def faults(self, answer: Answer) -> list[str]:
        if not (answer.plan and answer.pattern):
            return ["it is empty"]
        return faults(self.world, answer.plan, (self.start, answer.pattern.start), escaping=True)


@dataclass(frozen=True, eq=False)
class Replan:
    """Solve (P-k), from the plan in force."""

    world: World
    knots: Array
    flown: Totals
    starts: tuple[State, ...]  # the measured state, then others that are near enough
    guess: Trajectory
    home: State

    def run(self, method: Method, deadline: Deadline) -> Answer:
        return Answer(plan=self._solve(method, self.home, self.guess, deadline))

    def faults(self, answer: Answer) -> list[str]:
        if answer.plan is None:
            return ["it is empty"]
        home = answer.pattern.start if answer.pattern else self.home
        by_start = [faults(self.world, answer.plan, (start, home)) for start in self.starts]
        found = by_start[0] if all(by_start) else []
        return found + (faults(self.world, answer.pattern, None) if answer.pattern else [])

    def _solve(
        self, method: Method, home: State, guess: Trajectory | None, deadline: Deadline
    ) -> Plan:
        for start in self.starts:
            try:
                window = Window(self.world, self.knots, self.flown, (start, home))
                return solve_window(method, window, guess, deadline)
            except NoFeasiblePlanError as error:
                failure = error
        raise failure


@dataclass(frozen=True, eq=False)
class Rethink(Replan):
    """Find a new pattern for a world that has changed, and the best way to end this lap on it."""

    pattern: Plan

    def run(self, method: Method, deadline: Deadline) -> Answer:
        survey = Survey(self.world).run(method, deadline.share(1 / 3))
        if survey.pattern is None:
            return survey
        pattern, worth = (
            survey.pattern,
            Window(self.world, self.knots, self.world.nothing()).bits_per_joule,
        )
        with contextlib.suppress(NoFeasiblePlanError):
            old = solve_closed_lap(method, self.world, deadline.share(1 / 4), self.pattern)
            pattern = pattern if worth(pattern) > (1 + WORTH_A_CHANGE) * worth(old) else old
        pattern = pattern.entered_at(_knot_nearest(pattern, self.home))
        rest = pattern.between(float(self.knots[0]), pattern.end_time)
        plans = []
        for guess in (self.guess, rest, None):
            try:
                plans.append(self._solve(method, pattern.start, guess, deadline.share(1 / 2)))
            except NoFeasiblePlanError:
                continue
            if deadline.passed:
                break
        if not plans:
            return Answer(pattern, failure="the lap cannot be closed in time")
        return Answer(
            pattern, max(plans, key=Window(self.world, self.knots, self.flown).bits_per_joule)
        )


Job = Survey | Join | Replan


def run(
    job: Job,
    method: Method,
    budget: float | None = None,
    clock: Callable[[], float] = time.perf_counter,
) -> Answer:
    """Whatever goes wrong in a solver comes back as an answer: the loop must live."""
    began = clock()
    try:
        answer = job.run(method, Deadline(budget, clock))
    except NoFeasiblePlanError as error:
        answer = Answer(failure=f"no feasible plan: {error}")
    except Exception as error:
        answer = Answer(failure=f"the solver raised {type(error).__name__}: {error}")
    return replace(answer, seconds=clock() - began)


def _knot_nearest(lap: Plan, state: State) -> int:
    apart = norm(lap.positions - state.position)
    return int(np.argmin((apart + HEADING_WEIGHT * norm(lap.velocities - state.velocity))[:-1]))
