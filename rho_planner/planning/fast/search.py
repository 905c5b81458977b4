"""The search for a route, on a coarse grid: sketch tours, wind them into loops, vary the best.

It stands in for the starting circle of Algorithm 1.
"""

import numpy as np

from ...model.values import Array
from ..circles import circles
from ..draping import draped
from ..grid import divide
from ..spline import Spline
from ..window import Deadline, Window
from .descent import Descent
from .loops import best_loops
from .objective import Objective, Stage
from .sketches import TOLERANCE, by_cost, coarse_slot, sketches
from .variations import Variations
from .winding import Coil, Winder

# Soft limits and a warm schedule let a route slide past shallow local optima.
ROUGH = Stage(temperature=0.04, stiffness=4, zone_stiffness=7e-4, clearance=10)
# They also let it slip through a thin zone. Then the search is run again on these terms.
WARY = ROUGH._replace(zone_stiffness=0.01, clearance=25, toll=5)
STIFFNESSES = (ROUGH.stiffness, 30, 200)
SLIGHT_PENALTY = 0.004
TOURS = 6
# How much longer than the best circle a loop is, and whether loops alternate. The last has none.
STYLES = (
    (1.0, False),
    (1.4, False),
    (1.0, True),
    (1.4, True),
    (0.8, False),
    (2.0, False),
    (1e9, False),
)
REDESIGNS = 14
PATIENCE = 24  # variations in a row that gain nothing
# A new route runs a few steps at a time, for as long as its cost is within these gaps of the best.
HEATS = ((3, np.inf), (3, 0.03), (4, 0.01), (6, 0.003), (12, 0.0))
FULL_EFFORT_SIZE = 8000  # slots × nodes; in a larger problem one change counts for little
TRACED_EFFORT = 0.3  # where rays are traced a trial costs more, and the ground leaves less choice
FINALISTS = 4


class Search:
    """The same window always gives the same routes, unless the deadline cuts the search short."""

    def __init__(
        self, window: Window, edges: Array | None, deadline: Deadline, stage: Stage
    ) -> None:
        world, slot = window.world, coarse_slot(window)
        self._window, self._edges, self._deadline = window, edges, deadline
        self._stage = stage
        self._spline = Spline(divide(window.knots[0], window.knots[-1], slot), window.ends)
        self._loops = best_loops(world, slot)
        self._rng = np.random.default_rng(0)
        count = TOURS if len(self._spline.durations) * len(world.names) < FULL_EFFORT_SIZE else 2
        self._sketches = sketches(window, edges, deadline, stage, count, self._rng)
        best = self._sketches[0].at
        self._objectives = [
            self._at_stage(stage._replace(stiffness=stiffness), best.points, best.market.prices)
            for stiffness in STIFFNESSES
        ]
        self._winders = [
            Winder(
                world,
                self._spline.stretched(at.stretch),
                at.points,
                self._loops,
                at.market.shares.argmax(1),
            )
            for at in (sketch.at for sketch in self._sketches)
        ]
        if stage.toll and world.airspace:
            for winder in self._winders:
                winder.keep_within(world.airspace)
        self._routes: list[Descent] = []
        self._designs: dict[tuple[int, tuple[Coil, ...]], Descent] = {}

    def run(self) -> list[Descent]:
        """The best few routes found, best first."""
        for sketch, winder in enumerate(self._winders):
            self._wind(sketch, winder.design(*STYLES[0]))
        if not self._window.ends:  # when turns are wide next to the field, no tour can be flown
            circle = self._spline.fit(next(circles(self._window)))
            self._enter(circle, self._sketches[0].at.market.prices)
        sketch, _ = self._best_design()
        for style in STYLES[1:]:
            self._wind(sketch, self._winders[sketch].design(*style))
        # With little time to spare there are few shapes to tell apart.
        effort = min(1.0, (max(winder.room for winder in self._winders) + 0.3) / 4)
        effort *= np.clip(len(self._loops) / 10, 1.0, 1.5)  # many nodes make many shapes
        effort *= min(1.0, FULL_EFFORT_SIZE / self._sketches[0].at.market.shares.size)
        effort *= TRACED_EFFORT if self._window.world.channel.obstacles else 1
        self._redesign(round(REDESIGNS * effort))
        self._vary(round(PATIENCE * effort))
        return self._routes[:FINALISTS]

    def _at_stage(self, stage: Stage, points: Array, prices: Array | None) -> Objective:
        return Objective(self._window, self._spline, stage, self._edges, points, prices)

    def _best_design(self) -> tuple[int, tuple[Coil, ...]]:
        return min(self._designs, key=lambda key: by_cost(self._designs[key]))

    def _wind(self, sketch: int, design: tuple[Coil, ...]) -> None:
        if (sketch, design) not in self._designs and not (self._routes and self._deadline.passed):
            points = self._winders[sketch].wound(design)
            prices = self._sketches[sketch].at.market.prices
            if (world := self._window.world).channel.pattern is not None:
                points = draped(world, self._spline, points)
                blind = self._at_stage(self._stage._replace(blind=True), points, prices)
                points = Descent(blind, points).run(6, TOLERANCE, self._deadline).at.points
            self._designs[sketch, design] = self._enter(points, prices)

    def _redesign(self, count: int) -> None:
        enough = len(self._designs) + count
        for _ in range(5 * count):
            sketch, design = self._best_design()
            if not design or len(self._designs) >= enough:
                return
            self._wind(sketch, self._winders[sketch].redesign(design, self._rng))

    def _vary(self, patience: int) -> None:
        variations = Variations(self._window.world, self._spline, self._loops, self._rng)
        idle = 0
        for _ in range(3 * patience):
            if idle >= patience or self._deadline.passed:
                return
            best = self._routes[0]
            route = self._enter(variations.vary(best.at.points), best.at.market.prices)
            idle = 0 if by_cost(route) < by_cost(best) - 5 * TOLERANCE else idle + 1

    def _enter(self, points: Array, prices: Array) -> Descent:
        """A route that leans on the soft limits, and might still win, runs again on harder ones."""
        to_beat = by_cost(self._routes[0]) if self._routes else np.inf
        points = draped(self._window.world, self._spline, points)
        for objective in self._objectives:
            route = Descent(objective, points, prices)
            for steps, gap in HEATS:
                if route.cost < to_beat + gap:
                    route.run(steps, TOLERANCE, self._deadline)
            if route.at.penalty < SLIGHT_PENALTY or route.cost > to_beat:
                break
            points, prices = route.at.points, route.at.market.prices
        self._routes = sorted([*self._routes, route], key=by_cost)[:FINALISTS]
        return route
