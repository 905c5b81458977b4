"""The search for a route, on a coarse grid. It stands in for the starting circle of Algorithm 1.

Relaxed tours get extra turns. Then visit sequences are tried, which may pass a node twice or not at
all. Last the best route takes over stretches of the others, is led round zones the other way, and
is varied. Each part goes on for as long as it gains.
"""

from itertools import islice

import numpy as np

from ....model.values import Array, to_complex
from ...geometry.loops import best_loops
from ...geometry.routing import Router
from ...geometry.spline import Spline
from ...geometry.terrain_following import follow_terrain
from ...grid import divide
from ...report import SolveReport, Step
from ...window import Deadline, Window
from ..solver.descent import Descent
from ..solver.merit import Stage
from ..solver.objectives import merit_for
from .cost_table import CostTable
from .crossover import crossovers
from .detours import detours
from .extra_turns import LoopInserter
from .leg_graph import LegGraph
from .relaxed_tours import TOLERANCE, by_cost, coarse_slot, relaxed_tours
from .variations import Variations

# Soft limits and a smooth schedule let a route slide past shallow local optima.
COARSE = Stage(
    0.04, stiffness=4, zone_stiffness=0.004, clearance=15.0, crossing_cost=1, grazing=2.0
)
# For gaps that COARSE would not see.
NARROW = COARSE._replace(zone_stiffness=0.03, clearance=3.0, grazing=0.5)
STIFFNESSES = (COARSE.stiffness, 30, 200)
SLIGHT_PENALTY = 0.004
TOURS, FEW_TOURS = 6, 2
MOST_SEQUENCED = 40  # with up to so many nodes, visit sequences take the place of most tours
SEQUENCES, VARIATIONS = 8, 30  # in a row that gain nothing
# For a fixed wing in calm, open air, visit sequences leave little to find among fewer nodes.
MANY_NODES = 20
NARROW_BAND = 0.8  # min_speed / max_speed; above it, only the loops can fit a route to its time
MOST_STEPS = 24
# After k steps, a new route is dropped if it lags the best by HOPE / k more than its last step
# predicted that it would gain. This was fitted to the routes that went on to win.
HOPE = 0.004
FULL_EFFORT_SIZE = 8000  # slots × nodes; in a larger problem one change counts for little
TRACED_EFFORT = 0.3  # where rays are traced a trial costs more, and the ground leaves less choice
ZONED_SEARCHES, ZONED_EFFORT = 4, 0.7  # for a lap among zones; and the effort of each
LONE_EFFORT = 1.5  # among zones, where one search is all
WARM_EFFORT = 0.15  # for a lap that begins from that of another period
DETOURS = 3  # rounds, at most


def searches_for(window: Window) -> int:
    """Return how many searches a window gets. A lap among zones has more optima to miss."""
    is_zoned = window.world.airspace and window.world.airspace.no_fly
    return ZONED_SEARCHES if is_zoned and not (window.ends or window.initial_route) else 1


class Search:
    """A search for a good coarse route of one window.

    The same window and seed give the same route, unless the deadline cuts the search short.
    """

    def __init__(
        self,
        window: Window,
        edges: Array | None,
        router: Router,
        deadline: Deadline,
        report: SolveReport,
        stage: Stage,
        seed: int = 0,
    ) -> None:
        world, slot = window.world, coarse_slot(window)
        self._window, self._deadline, self._stage = window, deadline, stage
        self._report = report
        self._spline = Spline(divide(window.knots[0], window.knots[-1], slot), window.ends)
        self._loops = best_loops(world, slot, window.duration)
        self._router = router
        self._rng = np.random.default_rng(seed)
        self._size = len(self._spline.durations) * len(world.names)
        is_fair_lap = window.objective.is_fair and not window.ends
        self._can_sequence = is_fair_lap and 1 < len(world.names) <= MOST_SEQUENCED
        is_few = self._size > FULL_EFFORT_SIZE or (
            self._can_sequence and not (seed or world.height_limits)
        )
        self._is_warm = bool(window.initial_route) and not window.ends
        count = 1 if self._is_warm else FEW_TOURS if is_few else TOURS
        self._relaxed_tours = relaxed_tours(
            window, edges, self._router, deadline, report, stage, count, self._rng
        )
        best = self._relaxed_tours[0].at
        softest = merit_for(window, self._spline, stage, edges, best.points, best.dual.multipliers)
        self._merits = [softest.at_stage(stage._replace(stiffness=k)) for k in STIFFNESSES]
        self._tried: list[Descent] = []
        self._best: Descent | None = None
        self.steps: list[Step] = []  # of the descent that gave the best route

    def run(self) -> Descent:
        """Return the best route that is found."""
        window, world, nodes = self._window, self._window.world, len(self._window.world.names)
        # With little time to spare there are few shapes to tell apart.
        effort = min(1.0, (self._try_tours() + 0.3) / 2)
        if nodes > 5:  # many nodes can be passed in many orders
            effort = max(effort, 0.5)
        if is_zoned := world.airspace and world.airspace.no_fly:
            effort = (ZONED_EFFORT if searches_for(window) > 1 else LONE_EFFORT) * max(effort, 0.7)
        effort *= min(1.0, FULL_EFFORT_SIZE / self._size)
        effort *= WARM_EFFORT if self._is_warm else 1
        effort *= TRACED_EFFORT if world.channel.obstacles else 1
        most_crossovers, most_variations = nodes * effort, VARIATIONS * effort
        is_calm = not (is_zoned or world.wind.any() or world.height_limits)
        can_vary_speed = world.aircraft.min_speed < NARROW_BAND * world.aircraft.max_speed
        if self._can_sequence and is_calm and world.aircraft.min_speed and can_vary_speed:
            most_crossovers = most_variations = nodes * effort * np.clip(nodes / MANY_NODES, 0.5, 1)
        if self._can_sequence and (sequences := round(SEQUENCES * effort)):
            self._try_sequences(sequences)
            self._try_crossovers(round(most_crossovers))
        self._try_detours()
        self._try_variations(round(most_variations))
        return self._leader

    @property
    def _leader(self) -> Descent:
        assert self._best
        return self._best

    def _try_tours(self) -> float:
        """Each relaxed tour with its extra turns. Returns the most loops that fit in any."""
        inserters = [self._inserter(relaxed) for relaxed in self._relaxed_tours]
        for relaxed, inserter in zip(self._relaxed_tours, inserters, strict=True):
            if not (self._best and self._deadline.passed):
                multipliers = relaxed.at.dual.multipliers
                self._descend("tour", self._shaped(inserter.with_loops(), multipliers), multipliers)
        return max(inserter.room for inserter in inserters)

    def _inserter(self, relaxed: Descent) -> LoopInserter:
        at, world = relaxed.at, self._window.world
        spline, served = self._spline.stretched(at.stretch), at.dual.shares.argmax(1)
        inserter = LoopInserter(world, spline, at.points, self._loops, served)
        if world.airspace and world.airspace.no_fly:
            inserter.keep_within(world.airspace)
        return inserter

    def _try_sequences(self, most_idle: int) -> None:
        relaxed, idle = self._relaxed_tours[0], 0
        places = to_complex(relaxed.at.points[1:-1])
        graph = LegGraph(self._window.world, places, self._loops, self._router)
        cost_table = CostTable(graph, relaxed)
        for _ in range(4 * most_idle):
            if idle >= most_idle or self._deadline.passed:
                return
            idle, least = idle + 1, by_cost(self._leader)
            if (sequence := cost_table.new_sequence(self._rng)) is not None:
                points = graph.drawn(sequence, cost_table.seconds, self._spline)
                points = self._shaped(points, cost_table.multipliers)
                route = self._descend("visit sequence", points, cost_table.multipliers)
                cost_table.learn(sequence, by_cost(route) - least, route.at.dual.multipliers)
                idle = 0 if by_cost(route) < least - 10 * TOLERANCE else idle

    def _try_crossovers(self, most: int) -> None:
        is_calm = not self._window.world.wind.any()
        for other in sorted(self._tried, key=by_cost)[1:]:
            failed, best = 0, None
            while best is not self._leader:  # after a gain, go on from the new best route
                best = self._leader
                parents = self._spline, best.at.points, other.at.points
                for points in islice(crossovers(*parents, reversible=is_calm), failed, None):
                    if (most := most - 1) < 0 or self._deadline.passed:
                        return
                    if self._descend("crossover", points, best.at.dual.multipliers) is self._leader:
                        break
                    failed += 1

    def _try_detours(self) -> None:
        for _ in range(DETOURS):
            best = self._leader
            for points in detours(self._window.world, self._router, self._spline, best.at.points):
                if self._deadline.passed:
                    return
                self._descend("detour", points, best.at.dual.multipliers)
            if by_cost(self._leader) > by_cost(best) - 5 * TOLERANCE:
                return

    def _try_variations(self, most_idle: int) -> None:
        variations = Variations(self._window.world, self._spline, self._loops, self._rng)
        idle = 0
        for _ in range(2 * most_idle):
            if idle >= most_idle or self._deadline.passed:
                return
            best = self._leader
            points = variations.vary(best.at.points)
            route = self._descend("variation", points, best.at.dual.multipliers)
            idle = 0 if by_cost(route) < by_cost(best) - 5 * TOLERANCE else idle + 1

    def _shaped(self, points: Array, multipliers: Array) -> Array:
        """A route cannot cross an antenna's null, so it first takes shape without it."""
        if (world := self._window.world).channel.pattern is None:
            return points
        without_nulls = self._merits[0].at_stage(self._stage._replace(without_nulls=True))
        points = follow_terrain(world, self._spline, points)
        route = Descent(without_nulls, points, self._report.begin("without nulls"), multipliers)
        return route.run(6, TOLERANCE, self._deadline).at.points

    def _descend(self, name: str, points: Array, multipliers: Array) -> Descent:
        """A route that leans on the soft limits, and might still win, runs again on harder ones."""
        to_beat = by_cost(self._best) if self._best else np.inf
        points = follow_terrain(self._window.world, self._spline, points)
        name += " through narrow gaps" if self._stage is NARROW else ""
        first = len(self._report.stages)
        for merit in self._merits:
            report = self._report.begin(f"{name}, stiffness {merit.stage.stiffness:g}")
            route = Descent(merit, points, report, multipliers)
            for k in range(1, MOST_STEPS + 1):
                lag = route.run(1, TOLERANCE, self._deadline).cost - to_beat
                if route.converged or lag > HOPE / k + route.predicted_gain:
                    break
            if route.at.penalty < SLIGHT_PENALTY or route.cost > to_beat:
                break
            points, multipliers = route.at.points, route.at.dual.multipliers
        self._tried.append(route)
        if not self._best or by_cost(route) < to_beat:
            self._best, self.steps = route, self._report.steps_from(first)
        return route
