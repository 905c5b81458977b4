"""The fast method's answer to a window: search if there is no guess, then refine."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from ...model.airspace import Zone
from ...model.plan import Trajectory
from ...model.radio import Radio
from ...model.scenario import Scenario
from ...model.sections import Node
from ...model.terrain import Terrain
from ...model.world import World
from ...processes import on_all_cores
from ..circles import circles
from ..report import SolveReport
from ..window import Deadline, Solution, Window
from .precompile import precompile
from .solver.refine import Refiner
from .starts.search import COARSE, NARROW, SLIGHT_PENALTY, Search
from .terms.zones import edges_of

SEARCHES = COARSE, NARROW
_threads = ThreadpoolController()


class FastMethod:
    """The default method: a search for starts, and an augmented Lagrangian on a banded model."""

    name, replans = "fast", True

    def __init__(self, effort: int = 1) -> None:
        """`effort` is how many searches are made, each with its own seed."""
        self.effort = effort

    def warm_up(self, *, heights: bool = False) -> None:
        """Compile the kernels, and solve one small window so that all are loaded."""
        precompile(heights=heights)
        nodes = tuple(Node(name=str(k), x=100 * k, y=30 * k**2) for k in range(4))
        fence = Zone(x=0, y=0, radius=2000)
        scenario = Scenario(nodes=nodes, period=40, geofence=fence)
        if heights:
            plain = Terrain(np.zeros((2, 2)), np.ones((2, 2), bool), np.full(2, -3e3), 6e3)
            scenario = scenario.model_copy(update={"terrain": plain, "radio": Radio(frequency=1e9)})
        world = World.of(scenario)
        self.solve(Window.first_of_lap(world), None, Deadline())

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Solution:
        """Solve (P-k). A guess is only refined, as in step 4 of Algorithm 1."""
        window = replace(window, world=window.objective.priced(window.world))
        edges = edges_of(window.world.airspace)
        refiner = Refiner(window, edges, deadline, SolveReport())
        # The matrices are small: more threads only spin.
        with _threads.limit(limits=1):
            if guess:
                return refiner.refine(guess, "the guess", window.multipliers)
            found = []
            for attempt in on_all_cores(partial(_search, refiner), range(self.effort)):
                found += attempt
                refiner.report.stages += attempt[0].report.stages
            if not (feasible := [each for each in found if not each.faults]):
                best = next((each for each in _from_circles(refiner) if not each.faults), found[0])
            elif len(feasible) == 1:
                best = feasible[0]
            else:
                best = max(feasible, key=lambda each: window.value(each.plan))
        return replace(best, report=refiner.report)


def _search(refiner: Refiner, seed: int) -> list[Solution]:
    """A search; and one that goes nearer to zones, if that opens a way or the first is cramped."""
    refiner, found = replace(refiner, report=SolveReport()), []
    window, edges = refiner.window, refiner.edges
    for stage in SEARCHES:
        search = Search(window, edges, refiner.deadline, refiner.report, stage, seed)
        best = search.run()
        refined = refiner.refine(best.merit.route(best.at), "the search", best.at.dual.multipliers)
        found.append(replace(refined, steps=[*search.steps, *refined.steps]))
        is_squeezed = best.at.penalty > SLIGHT_PENALTY
        if edges is None or not (found[0].faults or is_squeezed or _has_narrows(window.world)):
            break
    return found


def _has_narrows(world: World) -> bool:
    if not (world.airspace and world.airspace.no_fly):
        return False
    wide, narrow = (
        world.airspace.free.buffer(-1.5 * stage.clearance, 2) for stage in (COARSE, NARROW)
    )
    return not wide.buffer(5 * COARSE.clearance, 2).covers(narrow)


def _from_circles(refiner: Refiner) -> Iterator[Solution]:
    window = refiner.window
    for circle in () if window.ends else circles(window):
        yield (solution := refiner.refine(circle, "a circle"))
        if not window.world.height_limits:
            as_it_was = circle.scheduled(solution.plan.shares)
            yield Solution(as_it_was, window.faults(as_it_was), refiner.report)
