"""The fast method's answer to a window: search if there is no guess, then refine."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
import shapely
from threadpoolctl import ThreadpoolController

from ...model.airspace import Zone, outlines
from ...model.plan import Trajectory
from ...model.radio import Radio
from ...model.scenario import Scenario
from ...model.sections import Node
from ...model.terrain import Terrain
from ...model.values import flat
from ...model.world import World
from ...processes import on_all_cores
from ..circles import circles
from ..report import SolveReport
from ..window import Deadline, Needs, Solution, Window
from .precompile import precompile
from .solver.refine import Refiner
from .starts.relaxed_tours import router_for
from .starts.search import COARSE, NARROW, SLIGHT_PENALTY, Search, searches_for
from .terms.edges import edges_of

SEARCHES = COARSE, NARROW
SEARCHING = 0.75  # of the time that is left; the rest is for refining the route
NEAR = 0.25  # of the nodes' extent: how far beyond them a zone may shape a start
_threads = ThreadpoolController()


class FastMethod:
    """The default method: a search for starts, and an augmented Lagrangian on a banded model."""

    name, replans = "fast", True

    def __init__(self, effort: int = 1) -> None:
        """`effort` is how many searches are made, each with its own seed."""
        self.effort = effort

    def warm_up(self, needs: Needs) -> None:
        """Load the kernels, and solve one small window, so that no window pays for a first call."""
        precompile(needs)
        nodes = tuple(Node(name=str(k), x=100 * k, y=30 * k**2) for k in range(4))
        fence = Zone(x=0, y=0, radius=2000) if needs.airspace else None
        scenario = Scenario(nodes=nodes, period=40, geofence=fence)
        if needs.heights:
            plain = Terrain(np.zeros((2, 2)), np.ones((2, 2), bool), np.full(2, -3e3), 6e3)
            scenario = scenario.model_copy(update={"terrain": plain, "radio": Radio(frequency=1e9)})
        world = World.of(scenario)
        self.solve(Window.first_of_lap(world), None, Deadline())

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Solution:
        """Solve (P-k). A guess is only refined, as in step 4 of Algorithm 1."""
        window = replace(window, world=window.objective.priced(window.world))
        edges = edges_of(window.world.airspace)
        refiner = Refiner(window, edges, deadline, SolveReport(), is_checked_later=True)
        # The matrices are small: more threads only spin.
        with _threads.limit(limits=1):
            if guess:
                return _from_guess(refiner, guess)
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


def _from_guess(refiner: Refiner, guess: Trajectory) -> Solution:
    """If time runs out before the route keeps its limits again, the guess itself may keep them."""
    window, deadline = refiner.window, refiner.deadline
    if not (deadline.passed or window.has_free_duration):
        firm = replace(refiner, deadline=deadline.firm())
        solution = firm.refine(guess, "the guess", window.multipliers)
        if deadline.is_firm or not (solution.faults and deadline.passed):
            return solution
    return refiner.refine(guess, "the guess", window.multipliers)


def _search(refiner: Refiner, seed: int) -> list[Solution]:
    """The searches of one seed, and as many nearer to the zones if those open a way or cramp."""
    refiner, found = replace(refiner, report=SolveReport()), list[Solution]()
    window, edges, deadline = _with_near_zones(refiner.window), refiner.edges, refiner.deadline
    count, before = searches_for(window), deadline.left
    for stage in SEARCHES:
        is_cramped, router = True, cache(partial(router_for, window.world, stage))
        for own_seed in range(count * seed, count * seed + count):
            # With a plan in hand, another search needs the mean time of those so far.
            has_plan = any(not each.faults for each in found)
            if has_plan and deadline.left < before / (len(found) + 1):
                return found
            refiner = replace(refiner, deadline=deadline.firm() if has_plan else deadline)
            time = deadline.share(SEARCHING)
            search = Search(window, edges, router(), time, refiner.report, stage, own_seed)
            best = search.run()
            route, multipliers = best.merit.route(best.at), best.at.dual.multipliers
            refined = refiner.refine(route, "the search", multipliers)
            found.append(replace(refined, steps=[*search.steps, *refined.steps]))
            is_cramped &= bool(refined.faults) or best.at.penalty > SLIGHT_PENALTY
        if edges is None or not (is_cramped or _has_narrows(window.world)):
            break
    return found


def _with_near_zones(window: Window) -> Window:
    """A start need not be led round a zone that is far from the nodes. A descent sees them all."""
    world, aircraft = window.world, window.world.aircraft
    if not (world.airspace and world.airspace.no_fly):
        return window
    places = np.vstack([world.channel.sites, *(flat(end.position) for end in window.ends or ())])
    turn = aircraft.cruise_speed**2 / aircraft.max_acceleration
    reach = NEAR * float(np.ptp(places, axis=0).max()) + 4 * turn
    near = world.airspace.near(shapely.MultiPoint(places).convex_hull.buffer(reach, 2))
    if near is world.airspace:
        return window
    return replace(window, world=replace(world, airspace=near))


def _has_narrows(world: World) -> bool:
    if not (world.airspace and world.airspace.no_fly):
        return False
    wide, narrow = (
        world.airspace.free.buffer(-1.5 * stage.clearance, 2) for stage in (COARSE, NARROW)
    )
    if len(outlines(wide)) != len(outlines(narrow)):
        return True
    return not wide.buffer(5 * COARSE.clearance, 2).covers(narrow)


def _from_circles(refiner: Refiner) -> Iterator[Solution]:
    window = refiner.window
    for circle in () if window.ends else circles(window):
        yield (solution := refiner.refine(circle, "a circle"))
        if not window.world.height_limits:
            as_it_was = circle.scheduled(solution.plan.shares)
            yield Solution(as_it_was, window.faults(as_it_was), refiner.report)
