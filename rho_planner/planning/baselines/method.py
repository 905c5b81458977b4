"""A baseline as a method: it chooses one simple route, and then only ever changes its schedule."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from ...errors import NoFeasiblePlanError
from ...model.plan import Trajectory
from ..fast.method import FastMethod
from ..fast.solver.schedule import scheduled
from ..grid import Grid
from ..report import SolveReport
from ..window import Deadline, Needs, Solution, Window
from .circle import steady_circles
from .tour import steady_tours

SCORED = 3  # of the best circles, in full


class BaselineMethod:
    """`circle`, `tour` or `hover`. The sorties of the last two are chosen in `sorties/solve.py`."""

    effort, replans = 1, False

    def __init__(self, name: str) -> None:
        self.name = name

    def warm_up(self, needs: Needs) -> None:
        """Load the fast method's kernels, with which it rounds corners and finds schedules."""
        FastMethod().warm_up(needs._replace(sorties=True))

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Solution:
        """Return the guess, or else the best baseline on fine slots. Raises NoFeasiblePlanError."""
        world, nodes = window.world, len(window.world.names)
        whole = replace(window, knots=Grid.of(world).lattice)
        routes: Iterable[Trajectory] = [guess] if guess else []
        if not (guess or window.knots[0]) and self.name == "circle":
            circles = steady_circles(world, window.objective, whole.knots)
            sound = (each for each in circles if not whole.faults(each.evenly_shared(nodes)))
            routes = islice(sound, SCORED)
        elif not (guess or window.knots[0]):
            routes = steady_tours(whole)
        plans = [scheduled(world, route, window.objective, window.flown.bits) for route in routes]
        if not (plans := [plan for plan in plans if not window.faults(plan)]):
            raise NoFeasiblePlanError(f"no steady {self.name} was found that keeps the limits")
        return Solution(max(plans, key=window.value), [], SolveReport())
