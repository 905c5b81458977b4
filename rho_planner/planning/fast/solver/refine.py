"""From a rough route to a plan that keeps every limit, by an augmented Lagrangian."""

from dataclasses import dataclass, replace

from ....model.plan import Trajectory
from ....model.values import Array, norm
from ....model.world import World
from ...geometry.spline import Spline
from ...geometry.terrain_following import follow_terrain
from ...objectives import LeastEnergy, Transit
from ...report import SolveReport
from ...window import Deadline, Solution, Window
from .descent import Descent
from .merit import Iterate, Merit, Stage
from .objectives import ShortfallMerit, merit_for

CLEARANCE, HEIGHT_CLEARANCE = 3.0, 0.5  # m
# A route cannot slide along a stiff limit, so even a warm start is let loose first.
SOFT = Stage(
    smoothing=0.01,
    stiffness=200,
    zone_stiffness=0.02,
    clearance=CLEARANCE,
    crossing_cost=5,
    height_clearance=HEIGHT_CLEARANCE,
    barrier_width=0.02,
    persists=True,
)
STIFF = SOFT._replace(stiffness=1e4, zone_stiffness=0.3)
AUGMENTED = STIFF._replace(stiffness=1e5, zone_stiffness=3.0, height_clearance=1.0)
ROUNDS = 5  # of updating the multipliers
STEPS, TOLERANCE = 15, 3e-5
# The same for a replan whose steps are dear, since the next window goes on from where it ends.
TRACED, LARGE = (7, 1e-4), (3, 1e-4)
LARGE_SIZE = 150_000  # slots × nodes
LEAST_WORTH = 0.03  # of a sortie's bits; the rest of its energy goes on travel
LEAST_FETCHED = 0.5  # of the demand: below this, the route has left a node's range
CORRECTIONS, SPARE, MOST_SPARE = 6, 3e-4, 1.005  # of a sortie's duration, and of its bits
MOST_HASTE, SLOWER = 1.2, 0.01  # that a longer duration mends; and what is added to be sure


@dataclass(frozen=True, eq=False)
class Refiner:
    """The stages of the local solver for one window. It adds each that it runs to the report.

    Past the deadline, only the steps that make the route keep its limits are taken; past a firm
    one, none.
    """

    window: Window
    edges: Array | None
    deadline: Deadline
    report: SolveReport
    is_checked_later: bool = False  # so a route that plainly keeps its limits needs no check here

    def refine(self, route: Trajectory, source: str, multipliers: Array | None = None) -> Solution:
        """Return the local optimum that is nearest to a route, and the limits that it breaks.

        `source` says where the route came from, for the report.
        """
        first = len(self.report.stages)
        solution = self._refine(route, source, multipliers)
        return replace(solution, steps=self.report.steps_from(first))

    def _refine(self, route: Trajectory, source: str, multipliers: Array | None) -> Solution:
        window, spline = self.window, Spline(self.window.knots, self.window.ends)
        if window.has_free_duration:
            spline = spline.stretched(route.duration / spline.durations.sum())
        is_lap = not isinstance(window.objective, LeastEnergy | Transit)
        fit = spline.fit_smoothly if is_lap and not self.deadline.passed else spline.fit
        points = follow_terrain(window.world, spline, fit(route))
        name = f"soft, from {source}"
        if isinstance(window.objective, LeastEnergy):
            merit: Merit = ShortfallMerit(window, spline, SOFT, self.edges, points, multipliers)
            return self._meet_demand(
                window.objective, spline, self._descend(name, merit, points, *self._effort)
            )
        merit = merit_for(window, spline, SOFT, self.edges, points, multipliers)
        soft = self._descend(name, merit, points, *self._effort)
        return self._enforce(merit, soft, 0 if merit.keeps_limits(soft) else self._effort[0])[0]

    def loosely(self, points: Array) -> Array:
        """Return the control points after the soft stage alone, which may break the limits."""
        return self._descend("soft", self._merit(points), points, STEPS, 10 * TOLERANCE).points

    def strictly(self, points: Array) -> tuple[Array, list[str]]:
        """Return the control points after the stiff stages, and the limits that they break."""
        merit = self._merit(points)
        solution, at = self._enforce(merit, merit.evaluate(points, merit.multipliers), STEPS)
        return at.points, solution.faults

    def _merit(self, points: Array) -> Merit:
        spline = Spline(self.window.knots, self.window.ends)
        return merit_for(self.window, spline, SOFT, self.edges, points)

    @property
    def _effort(self) -> tuple[int, float]:
        window = self.window
        has_rays = window.world.channel.obstacles and not isinstance(window.objective, Transit)
        if window.flown.energy and len(window.knots) * len(window.world.names) > LARGE_SIZE:
            return LARGE
        return TRACED if window.ends and has_rays else (STEPS, TOLERANCE)

    def _descend(
        self, name: str, merit: Merit, points: Array, steps: int, tolerance: float
    ) -> Iterate:
        descent = Descent(merit, points, self.report.begin(name))
        return descent.run(steps, tolerance, self.deadline).at

    def _enforce(self, merit: Merit, at: Iterate, steps: int) -> tuple[Solution, Iterate]:
        """Take so many stiff steps, and then update the multipliers until the check passes."""
        tolerance, broken = self._effort[1], list[str]()
        if steps:
            merit = merit.at_stage(STIFF)
            stiff = Descent(merit, at.points, self.report.begin("stiff"), at.dual.multipliers)
            at = stiff.run(steps, tolerance, self.deadline).at
        is_sure = self.is_checked_later and merit.keeps_limits(at)
        for number in () if is_sure else range(1, ROUNDS + 2):
            broken = self.window.faults(merit.route(at).evenly_shared(len(self.window.world.names)))
            if not broken or number > ROUNDS or self.deadline.if_firm().passed:
                break
            merit = merit.augmented(AUGMENTED, at)
            descent = Descent(
                merit, at.points, self.report.begin(f"augmented {number}"), at.dual.multipliers
            )
            at = descent.run(STEPS, tolerance, self.deadline.if_firm()).at
        return Solution(merit.plan(at), broken, self.report, at.dual.multipliers), at

    def _meet_demand(self, objective: LeastEnergy, spline: Spline, at: Iterate) -> Solution:
        """Stiff limits would fight the data for a free duration, which so moves only while soft."""
        window, edges = self.window, self.edges
        free = merit_for(window, spline, SOFT, edges, at.points, at.dual.multipliers)
        at = self._descend("free duration", free, at.points, STEPS, TOLERANCE)
        spline, stretching = spline.stretched(at.stretch), free.derivatives(at).stretching
        assert stretching
        worth = max(min(stretching.slope, 0.99) * stretching.by_data, LEAST_WORTH)
        points, steps = at.points, self._effort[0]
        for correction in range(CORRECTIONS):
            fixed = ShortfallMerit(window, spline, STIFF, edges, points, at.dual.multipliers)
            fixed.worth = worth
            solution, at = self._enforce(fixed, fixed.evaluate(points, fixed.multipliers), steps)
            if solution.faults:
                haste = _haste(window.world, solution.plan)
                if correction or not 1 < haste < MOST_HASTE or self.deadline.if_firm().passed:
                    return solution
                # Soft limits let the duration become a little too short for the aircraft.
                spline = spline.stretched(haste**2 + SLOWER)
                points = spline.complete(at.points[1:-1])
                continue
            fetched = float((window.world.totals(solution.plan).bits / objective.demand).min())
            if fetched < LEAST_FETCHED or (fetched < 1 and self.deadline.if_firm().passed):
                break
            is_short = solution.plan.duration < 1.1 * objective.shortest
            if fetched >= 1 and (correction or fetched < MOST_SPARE or is_short):
                return solution
            # The smoothed bits were a little off: fly the same route that much slower or faster.
            spline, steps = spline.stretched(max((1 + SPARE * 2**correction) / fetched, 0.97)), 0
            points = spline.complete(at.points[1:-1])
        return Solution(solution.plan, objective.faults(window.world, solution.plan), self.report)


def _haste(world: World, route: Trajectory) -> float:
    """The factor by which a route is flown too fast for the speed or the acceleration allowed."""
    aircraft, airspeed = world.aircraft, world.airspeed(route.velocities).max()
    effort = norm(route.accelerations).max() / aircraft.max_acceleration
    return float(max(airspeed / aircraft.max_speed, effort**0.5))
