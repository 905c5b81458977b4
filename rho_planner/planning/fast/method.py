"""The fast method's answer to a window: search if there is no guess, then refine."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg  # noqa: F401  (loads the LAPACK that the kernels call, so it is limited too)
from threadpoolctl import ThreadpoolController

from ...model.airspace import Zone
from ...model.plan import Plan, Trajectory
from ...model.radio import Radio
from ...model.scenario import Node, Scenario
from ...model.terrain import Terrain
from ...model.values import Array
from ...model.world import World
from ..circles import circles
from ..grid import Grid
from ..verify import faults
from ..window import Deadline, Window
from .descent import Descent
from .refine import refine
from .search import ROUGH, WARY, Search
from .zones import edges_of


class FastMethod:
    def __init__(self) -> None:
        self._threads = ThreadpoolController()

    def warm_up(self, *, heights: bool = False) -> None:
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
        with self._threads.limit(limits=1):
            if guess:
                return refine(window, guess, edges, deadline)[0]
            for found in _found(window, edges, deadline):
                route = found.objective.route(found.at)
                plan, broken = refine(window, route, edges, deadline, found.at.market.prices)
                if not broken:
                    return plan
            for circle in () if window.ends else circles(window):
                plan, broken = refine(window, circle, edges, deadline)
                if not broken:
                    return plan
                as_it_was = circle.scheduled(plan.shares)
                if not (window.world.headroom or faults(window.world, as_it_was, None)):
                    return as_it_was
        return plan


def _found(window: Window, edges: Array | None, deadline: Deadline) -> Iterator[Descent]:
    """Routes to refine, the most promising first."""
    best, *others = Search(window, edges, deadline, ROUGH).run()
    yield best
    if edges is not None:
        yield from Search(window, edges, deadline, WARY).run()
    yield from others
