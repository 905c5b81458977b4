"""The fast method's answer to a window: search if there is no guess, then refine."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from ...model.airspace import Zone
from ...model.plan import Plan, Trajectory
from ...model.radio import Radio
from ...model.scenario import Node, Scenario
from ...model.terrain import Terrain
from ...model.values import Array
from ...model.world import World
from ...processes import on_all_cores
from ..circles import circles
from ..grid import Grid
from ..verify import faults
from ..window import Deadline, Window
from .precompile import precompile
from .solver.refine import refine
from .starts.search import COARSE, NARROW, SLIGHT_PENALTY, Search
from .terms.zones import edges_of

Refined = tuple[Plan, list[str]]  # and the limits that it breaks
_threads = ThreadpoolController()


class FastMethod:
    def __init__(self, effort: int = 1) -> None:
        """`effort` is how many searches are made, each with its own seed."""
        self._effort = effort

    def warm_up(self, *, heights: bool = False) -> None:
        precompile(heights=heights)
        nodes = tuple(Node(name=str(k), x=100 * k, y=30 * k**2) for k in range(4))
        fence = Zone(x=0, y=0, radius=2000)
        scenario = Scenario(nodes=nodes, period=40, geofence=fence)
        if heights:
            plain = Terrain(np.zeros((2, 2)), np.ones((2, 2), bool), np.full(2, -3e3), 6e3)
            scenario = scenario.model_copy(update={"terrain": plain, "radio": Radio(frequency=1e9)})
        world = World.of(scenario)
        self.solve(Window(world, Grid.of(world).knots(0), world.nothing()), None, Deadline())

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Plan:
        """(P-k). A guess is only refined, as in step 4 of Algorithm 1."""
        edges = edges_of(window.world.airspace)
        # The matrices are small: more threads only spin.
        with _threads.limit(limits=1):
            if guess:
                return refine(window, guess, edges, deadline, window.multipliers)[0]
            attempts = on_all_cores(partial(_attempt, window, edges, deadline), range(self._effort))
            found = [each for attempt in attempts for each in attempt]
            if plans := [plan for plan, broken in found if not broken]:
                return max(plans, key=partial(_merit, window)) if len(plans) > 1 else plans[0]
            return _first_sound(_circles(window, edges, deadline), found[0])[0]


def _attempt(window: Window, edges: Array | None, deadline: Deadline, seed: int) -> list[Refined]:
    """A search; and one that goes nearer to zones, if that opens a way or the first is cramped."""
    found: list[Refined] = []
    for stage in (COARSE, NARROW):
        routes = Search(window, edges, deadline, stage, seed).run()
        refined = (
            refine(window, route.merit.route(route.at), edges, deadline, route.at.dual.multipliers)
            for route in routes
        )
        found.append(_first_sound(refined, None))
        is_squeezed = routes[0].at.penalty > SLIGHT_PENALTY
        if edges is None or not (found[0][1] or is_squeezed or _has_narrows(window.world)):
            break
    return found


def _has_narrows(world: World) -> bool:
    if not (world.airspace and world.airspace.no_fly):
        return False
    wide, narrow = (
        world.airspace.free.buffer(-1.5 * stage.clearance, 2) for stage in (COARSE, NARROW)
    )
    return not wide.buffer(5 * COARSE.clearance, 2).covers(narrow)


def _circles(window: Window, edges: Array | None, deadline: Deadline) -> Iterator[Refined]:
    for circle in () if window.ends else circles(window):
        plan, broken = refine(window, circle, edges, deadline)
        yield plan, broken
        if not window.world.height_limits:
            as_it_was = circle.scheduled(plan.shares)
            yield as_it_was, faults(window.world, as_it_was, None)


def _first_sound(tried: Iterator[Refined], otherwise: Refined | None) -> Refined:
    """The first that breaks no limit; else what is given; else the first."""
    for each in tried:
        if not each[1]:
            return each
        otherwise = otherwise or each
    assert otherwise
    return otherwise


def _merit(window: Window, plan: Plan) -> float:
    return -window.world.energy(plan) if window.shortest else window.merit(plan)
