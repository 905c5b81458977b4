"""From a rough route to a plan: stiffen the penalties until (15h), (15i) and the airspace hold."""

from dataclasses import replace

from ....model.plan import Plan, Trajectory
from ....model.values import Array
from ...geometry.spline import Spline
from ...geometry.terrain_following import follow_terrain
from ...verify import faults
from ...window import Deadline, Window
from .descent import Descent
from .dual import solve_dual_in_stages
from .merit import GAUSS, Iterate, Merit, Stage

CLEARANCE, HEIGHT_CLEARANCE = 3.0, 0.5  # m
# A route cannot slide along a stiff limit, so even a warm start is let loose first.
SOFT = Stage(
    0.015,
    stiffness=200,
    zone_stiffness=0.02,
    clearance=CLEARANCE,
    crossing_cost=5,
    height_clearance=HEIGHT_CLEARANCE,
)
STIFF = [
    Stage(0.01, 1e4 * 10**k, 0.3 * 10**k, CLEARANCE, 5, HEIGHT_CLEARANCE * 2**k) for k in range(4)
]
# A step is blind to limits that it has yet to reach. Where that has stalled it, short ones go on.
STIFF += [STIFF[k]._replace(damping=100**k) for k in (2, 3)]
SCHEDULE_TEMPERATURE = 2.5e-3
STEPS, TOLERANCE = 15, 3e-5
TRACED = 7, 1e-4  # the same for a replan whose steps trace rays: the next window goes on from it
USUAL_WORTH, LEAST_WORTH = 0.5, 0.03  # of a sortie's bits; the rest of its energy goes on travel
CORRECTIONS, SPARE, MOST_SPARE = 6, 3e-4, 1.005  # of a sortie's duration, and of its bits


def refine(
    window: Window,
    route: Trajectory,
    edges: Array | None,
    deadline: Deadline,
    multipliers: Array | None = None,
    *,
    escaping: bool = False,
) -> tuple[Plan, list[str]]:
    """The plan, and the limits that it still breaks.

    Past the deadline, only the steps that make the route keep its limits are taken.
    """
    spline = Spline(window.knots, window.ends)
    if window.shortest:
        spline = spline.stretched(route.duration / spline.durations.sum())
    points = follow_terrain(window.world, spline, spline.fit(route))
    # Stiff limits would fight the data for a free duration. So it moves only while they are soft.
    worth = USUAL_WORTH if window.shortest else None
    most, tolerance = (
        TRACED if window.ends and window.world.channel.obstacles else (STEPS, TOLERANCE)
    )
    merit = Merit(window, spline, SOFT, edges, points, multipliers, worth)
    at = Descent(merit, points).run(most, tolerance, deadline).at
    if window.shortest:
        merit = Merit(window, spline, SOFT, edges, at.points, at.dual.multipliers)
        at = Descent(merit, at.points).run(STEPS, TOLERANCE, deadline).at
        spline, found = spline.stretched(at.stretch), merit.derivatives(at)
        assert found.stretching
        worth = max(min(found.stretching.slope, 0.99) * found.stretching.by_data, LEAST_WORTH)
    points, multipliers, steps = at.points, at.dual.multipliers, most
    for correction in range(CORRECTIONS):
        if window.shortest:
            merit = Merit(window, spline, SOFT, edges, points, multipliers, worth)
        for stage in STIFF:
            merit = merit.at_stage(stage)
            time_left = deadline if stage is STIFF[0] else Deadline()
            at = Descent(merit, points).run(steps, tolerance, time_left).at
            points, multipliers = at.points, at.dual.multipliers
            plan = spline.trajectory(points).scheduled(at.dual.shares)
            if not (broken := faults(window.world, plan, window.ends, escaping=escaping)):
                break
            steps = STEPS
        plan = replace(plan, shares=_schedule(merit, at), multipliers=multipliers)
        if broken or not window.shortest:
            return plan, broken
        fetched = window.world.common_bits(window.world.totals(plan))
        if fetched >= 1 and (
            correction or fetched < MOST_SPARE or plan.duration < 1.1 * window.shortest
        ):
            return plan, broken
        # The smoothed bits were a little off: fly the same route that much slower or faster.
        spline, steps = spline.stretched(max((1 + SPARE * 2**correction) / fetched, 0.97)), 0
        points = spline.complete(points[1:-1])
    return plan, ["it does not fetch all the data"]


def _schedule(merit: Merit, at: Iterate) -> Array:
    """The shares of a colder market, on truer rates; unless it has failed to settle."""
    multipliers = at.dual.multipliers
    terms = merit.rates(at.points, GAUSS, multipliers), merit.spline.durations, merit.flown
    cold = solve_dual_in_stages(
        *terms, multipliers, merit.stage.smoothing / 4, SCHEDULE_TEMPERATURE
    )
    return max(cold, at.dual, key=lambda dual: dual.common_bits(*terms)).shares
