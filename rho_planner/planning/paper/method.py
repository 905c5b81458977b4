"""Block coordinate descent: in turn the best shares, and a better trajectory for those shares."""

from math import log, log1p, nan

from ...model.plan import Plan, Trajectory
from ...model.scenario import Scenario
from ...model.sections import Node
from ...model.world import World
from ..circles import circles
from ..geometry.spline import Spline
from ..report import SolveReport, Step, Termination
from ..window import Deadline, Method, Needs, Solution, Window
from .program import Program
from .schedule import best_schedule

ROUNDS = 100
TOLERANCE = 1e-4  # relative gain in a round


class PaperMethod:
    """The paper's method: shares by a linear program, and the route by a convex one, in turn."""

    effort, replans = 1, True

    def __init__(self, solver: str, starter: Method, *, is_warm: bool = False) -> None:
        """The `starter` finds a first route where no circle will do; if `is_warm`, everywhere."""
        self._solver, self._starter, self._is_warm = solver, starter, is_warm
        self.name = "paper-warm" if is_warm else "paper"

    def warm_up(self, needs: Needs) -> None:
        """Load the starter and the convex solver, by solving one small window."""
        self._starter.warm_up(needs)
        world = World.of(Scenario(nodes=(Node(name="0", x=0, y=0),), period=24))
        self.solve(Window.first_of_lap(world), None, Deadline(0.05))

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Solution:
        """Solve (P-k), by the block coordinate descent of section III."""
        report = SolveReport()
        plan = self._start(window, guess, deadline, report)
        stage = report.begin("block coordinate descent")
        stage.steps.append(_step(window, plan))
        for _ in range(ROUNDS if len(plan.durations) > 2 else 0):
            if isinstance(outcome := self._round(window, plan, deadline), Termination):
                stage.termination = outcome
                break
            before, plan = stage.steps[-1], outcome
            stage.steps.append(after := _step(window, plan))
            if before.violation == 0 and before.objective - after.objective < log1p(TOLERANCE):
                stage.termination = Termination.CONVERGED
                break
        return Solution(plan, window.faults(plan), report, steps=stage.steps)

    def _round(self, window: Window, plan: Plan, deadline: Deadline) -> Plan | Termination:
        if deadline.passed:
            return Termination.DEADLINE
        if not (route := Program(window, plan).solve(self._solver, deadline.left)):
            return Termination.NO_STEP
        if window.faults(plan):
            return best_schedule(window, route)
        return self._toward(window, plan, route) or Termination.NO_DESCENT

    def _start(
        self, window: Window, guess: Trajectory | None, deadline: Deadline, report: SolveReport
    ) -> Plan:
        if guess:
            spline = Spline(window.knots, window.ends)
            return best_schedule(window, spline.trajectory(spline.fit(guess)))
        for circle in () if window.ends or self._is_warm else circles(window):
            if not window.faults(plan := best_schedule(window, circle)):
                return plan
        start = self._starter.solve(window, None, deadline)
        report.stages += start.report.stages
        return start.plan

    @staticmethod
    def _toward(window: Window, plan: Plan, route: Trajectory) -> Plan | None:
        """The longest of a few steps toward a route that keeps the limits and gains."""
        for step in (1, 0.8, 0.5, 0.2):
            positions = plan.positions + step * (route.positions - plan.positions)
            velocities = plan.velocities + step * (route.velocities - plan.velocities)
            trial = Plan(plan.times, positions, velocities, plan.shares)
            if not window.faults(trial):
                trial = best_schedule(window, trial)
                if window.value(trial) > window.value(plan):
                    return trial
        return None


def _step(window: Window, plan: Plan) -> Step:
    totals = window.flown + window.world.totals(plan)
    cost = -log(max(window.objective.value(window.world, totals), 1e-300))
    figures = window.world.common_bits(totals), totals.energy, window.duration
    return Step(cost, nan if window.faults(plan) else 0.0, *figures)
