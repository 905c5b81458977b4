"""The search for a route, on a coarse grid. It stands in for the starting circle of Algorithm 1.

Tours are sketched and wound into loops. Then walks are tried, which may pass a node twice or not at
all. Last the best route is led round zones the other way, and varied. Each part goes on for as long
as it gains.
"""

import numpy as np

from ...model.values import Array, to_complex
from ..circles import circles
from ..draping import draped
from ..grid import divide
from ..spline import Spline
from ..window import Deadline, Window
from .atlas import Atlas
from .chart import Chart
from .descent import Descent
from .detours import detours
from .loops import best_loops
from .objective import Objective, Stage
from .sketches import TOLERANCE, by_cost, coarse_slot, router_for, sketches
from .variations import Variations
from .winding import Coil, Winder

# Soft limits and a warm schedule let a route slide past shallow local optima.
ROUGH = Stage(temperature=0.04, stiffness=4, zone_stiffness=0.004, clearance=15.0, toll=1)
NARROW = ROUGH._replace(zone_stiffness=0.03, clearance=3.0)  # for gaps that the first would not see
STIFFNESSES = (ROUGH.stiffness, 30, 200)
SLIGHT_PENALTY = 0.004
TOURS, MOST_WALKED = 6, 40  # with up to so many nodes, walks take the place of most tours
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
WALKS, VARIATIONS = 8, 30  # in a row that gain nothing
# A new route runs a few steps at a time, for as long as its cost is within these gaps of the best.
HEATS = ((2, np.inf), (2, 0.05), (3, 0.015), (5, 0.004), (12, 0.0))
FULL_EFFORT_SIZE = 8000  # slots × nodes; in a larger problem one change counts for little
TRACED_EFFORT = 0.3  # where rays are traced a trial costs more, and the ground leaves less choice
ZONED_EFFORT = 1.5
OUTLINED_EFFORT = 0.25  # for a lap that begins from that of another period
UNFLYABLE = 0.05  # a penalty
FINALISTS = 4
DETOURS = 3  # rounds, at most


class Search:
    """The same window and seed give the same routes, unless the deadline cuts the search short."""

    def __init__(
        self, window: Window, edges: Array | None, deadline: Deadline, stage: Stage, seed: int = 0
    ) -> None:
        world, slot = window.world, coarse_slot(window)
        self._window, self._deadline, self._stage = window, deadline, stage
        self._spline = Spline(divide(window.knots[0], window.knots[-1], slot), window.ends)
        self._loops, self._router = best_loops(world, slot), router_for(world, stage)
        self._rng = np.random.default_rng(seed)
        self._size = len(self._spline.durations) * len(world.names)
        self._can_walk = not window.ends and 1 < len(world.names) <= MOST_WALKED
        is_few = self._size > FULL_EFFORT_SIZE or (self._can_walk and not (seed or world.headroom))
        count = 2 if is_few else TOURS
        self._sketches = sketches(window, edges, self._router, deadline, stage, count, self._rng)
        best = self._sketches[0].at
        softest = Objective(window, self._spline, stage, edges, best.points, best.market.prices)
        self._objectives = [softest.at_stage(stage._replace(stiffness=k)) for k in STIFFNESSES]
        self._routes: list[Descent] = []

    def run(self) -> list[Descent]:
        """The best few routes found, best first."""
        window, world = self._window, self._window.world
        # With little time to spare there are few shapes to tell apart.
        effort = min(1.0, (self._wind() + 0.3) / 2)
        # When turns are wide next to the field, no tour can be flown.
        if not window.ends and (
            len(world.names) <= MOST_WALKED or self._routes[0].at.penalty > UNFLYABLE
        ):
            self._enter(self._spline.fit(next(circles(window))), self._objectives[0].prices)
        if len(world.names) > 5:  # many nodes can be passed in many orders
            effort = max(effort, 0.5)
        if world.airspace and world.airspace.no_fly:
            effort = ZONED_EFFORT * max(effort, 0.7)
        effort *= min(1.0, FULL_EFFORT_SIZE / self._size)
        effort *= OUTLINED_EFFORT if window.outline and not window.ends else 1
        effort *= TRACED_EFFORT if world.channel.obstacles else 1
        if self._can_walk:
            self._walk(round(WALKS * effort))
        self._go_round()
        self._vary(round(VARIATIONS * effort))
        return self._routes

    def _wind(self) -> float:
        """Loops in every sketch, then other styles in the best. Returns the room for loops."""
        winders = [self._winder(sketch) for sketch in self._sketches]
        tried: dict[tuple[int, tuple[Coil, ...]], float] = {}

        def wind(k: int, style: tuple[float, bool]) -> None:
            design = winders[k].design(*style)
            if (k, design) not in tried and not (tried and self._deadline.passed):
                points, prices = winders[k].wound(design), self._sketches[k].at.market.prices
                tried[k, design] = by_cost(self._enter(self._shaped(points, prices), prices))

        for k in range(len(winders)):
            wind(k, STYLES[0])
        best, _ = min(tried, key=tried.__getitem__)
        for style in STYLES[1:2] if self._can_walk else STYLES[1:]:
            wind(best, style)
        return max(winder.room for winder in winders)

    def _winder(self, sketch: Descent) -> Winder:
        at, world = sketch.at, self._window.world
        spline, served = self._spline.stretched(at.stretch), at.market.shares.argmax(1)
        winder = Winder(world, spline, at.points, self._loops, served)
        if world.airspace and world.airspace.no_fly:
            winder.keep_within(world.airspace)
        return winder

    def _walk(self, patience: int) -> None:
        sketch, idle = self._sketches[0], 0
        places = to_complex(sketch.at.points[1:-1])
        chart = Chart(self._window.world, places, self._loops, self._router)
        atlas = Atlas(chart, sketch)
        for _ in range(4 * patience):
            if idle >= patience or self._deadline.passed:
                return
            idle, least = idle + 1, by_cost(self._routes[0])
            if (walk := atlas.new_walk(self._rng)) is not None:
                points = chart.drawn(walk, atlas.seconds, self._spline)
                route = self._enter(self._shaped(points, atlas.prices), atlas.prices)
                atlas.learn(walk, by_cost(route) - least, route.at.market.prices)
                idle = 0 if by_cost(route) < least - 10 * TOLERANCE else idle

    def _go_round(self) -> None:
        for _ in range(DETOURS):
            best = self._routes[0]
            for points in detours(self._window.world, self._router, self._spline, best.at.points):
                if self._deadline.passed:
                    return
                self._enter(points, best.at.market.prices)
            if by_cost(self._routes[0]) > by_cost(best) - 5 * TOLERANCE:
                return

    def _vary(self, patience: int) -> None:
        variations = Variations(self._window.world, self._spline, self._loops, self._rng)
        idle = 0
        for _ in range(2 * patience):
            if idle >= patience or self._deadline.passed:
                return
            best = self._routes[0]
            route = self._enter(variations.vary(best.at.points), best.at.market.prices)
            idle = 0 if by_cost(route) < by_cost(best) - 5 * TOLERANCE else idle + 1

    def _shaped(self, points: Array, prices: Array) -> Array:
        """A route cannot cross an antenna's null, so it first takes shape without it."""
        if (world := self._window.world).channel.pattern is None:
            return points
        blind = self._objectives[0].at_stage(self._stage._replace(blind=True))
        route = Descent(blind, draped(world, self._spline, points), prices)
        return route.run(6, TOLERANCE, self._deadline).at.points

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
