"""Block coordinate descent: in turn the best shares, and a better trajectory for those shares."""

from ...model.plan import Plan, Trajectory
from ...model.scenario import Node, Scenario
from ...model.world import World
from ..circles import circles
from ..geometry.spline import Spline
from ..grid import Grid
from ..verify import faults
from ..window import Deadline, Method, Window
from .program import Program
from .schedule import best_schedule

ROUNDS = 100
TOLERANCE = 1e-4  # relative gain in a round


class PaperMethod:
    def __init__(self, solver: str, starter: Method, *, is_warm: bool = False) -> None:
        """The `starter` finds a first route where no circle will do; if `is_warm`, everywhere."""
        self._solver, self._starter, self._is_warm = solver, starter, is_warm

    def warm_up(self, *, heights: bool = False) -> None:
        self._starter.warm_up()
        world = World.of(Scenario(nodes=(Node(name="0", x=0, y=0),), period=24))
        self.solve(Window(world, Grid.of(world).knots(0), world.nothing()), None, Deadline(0.05))

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Plan:
        """(P-k), by the block coordinate descent of section III."""
        plan = self._start(window, guess, deadline)
        for _ in range(ROUNDS if len(plan.durations) > 2 else 0):
            if deadline.passed or not (
                route := Program(window, plan).solve(self._solver, deadline.left)
            ):
                break
            if _keeps_limits(window, plan):
                if not (better := self._toward(window, plan, route)):
                    break
                before, plan = window.bits_per_joule(plan), better
                if window.bits_per_joule(plan) < before * (1 + TOLERANCE):
                    break
            else:
                plan = best_schedule(window, route)
        return plan

    def _start(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Plan:
        if guess:
            spline = Spline(window.knots, window.ends)
            return best_schedule(window, spline.trajectory(spline.fit(guess)))
        for circle in () if window.ends or self._is_warm else circles(window):
            if _keeps_limits(window, plan := best_schedule(window, circle)):
                return plan
        return self._starter.solve(window, None, deadline)

    @staticmethod
    def _toward(window: Window, plan: Plan, route: Trajectory) -> Plan | None:
        """The longest of a few steps toward a route that keeps the limits and gains."""
        for step in (1, 0.8, 0.5, 0.2):
            positions = plan.positions + step * (route.positions - plan.positions)
            velocities = plan.velocities + step * (route.velocities - plan.velocities)
            trial = Plan(plan.times, positions, velocities, plan.shares)
            if _keeps_limits(window, trial):
                trial = best_schedule(window, trial)
                if window.bits_per_joule(trial) > window.bits_per_joule(plan):
                    return trial
        return None


def _keeps_limits(window: Window, plan: Plan) -> bool:
    return not faults(window.world, plan, window.ends)
