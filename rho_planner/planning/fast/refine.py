"""From a rough route to a plan: stiffen the penalties until (15h), (15i) and the airspace hold."""

from dataclasses import replace

from ...model.plan import Plan, Trajectory
from ...model.values import Array
from ..draping import draped
from ..spline import Spline
from ..verify import faults
from ..window import Deadline, Window
from .descent import Descent
from .objective import GAUSS, Iterate, Objective, Stage
from .prices import cool

CLEARANCE, BERTH = 3.0, 0.5  # m
# A route cannot slide along a stiff limit, so even a warm start is let loose first.
SUPPLE = Stage(0.015, stiffness=200, zone_stiffness=0.02, clearance=CLEARANCE, toll=5, berth=BERTH)
FIRM = [Stage(0.01, 1e4 * 10**k, 0.3 * 10**k, CLEARANCE, 5, BERTH * 2**k) for k in range(4)]
# A step is blind to limits that it has yet to reach. Where that has stalled it, short ones go on.
FIRM += [FIRM[k]._replace(damping=100**k) for k in (2, 3)]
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
    prices: Array | None = None,
    *,
    escaping: bool = False,
) -> tuple[Plan, list[str]]:
    """The plan, and the limits that it still breaks.

    Past the deadline, only the steps that make the route keep its limits are taken.
    """
    spline = Spline(window.knots, window.ends)
    if window.shortest:
        spline = spline.stretched(route.duration / spline.durations.sum())
    points = draped(window.world, spline, spline.fit(route))
    # Stiff limits would fight the data for a free duration. So it moves only while they are soft.
    worth = USUAL_WORTH if window.shortest else None
    most, tolerance = (
        TRACED if window.ends and window.world.channel.obstacles else (STEPS, TOLERANCE)
    )
    objective = Objective(window, spline, SUPPLE, edges, points, prices, worth)
    at = Descent(objective, points).run(most, tolerance, deadline).at
    if window.shortest:
        objective = Objective(window, spline, SUPPLE, edges, at.points, at.market.prices)
        at = Descent(objective, at.points).run(STEPS, TOLERANCE, deadline).at
        spline, found = spline.stretched(at.stretch), objective.derivatives(at)
        assert found.stretching
        worth = max(min(found.stretching.slope, 0.99) * found.stretching.by_data, LEAST_WORTH)
    points, prices, steps = at.points, at.market.prices, most
    for correction in range(CORRECTIONS):
        if window.shortest:
            objective = Objective(window, spline, SUPPLE, edges, points, prices, worth)
        for stage in FIRM:
            objective = objective.at_stage(stage)
            time_left = deadline if stage is FIRM[0] else Deadline()
            at = Descent(objective, points).run(steps, tolerance, time_left).at
            points, prices = at.points, at.market.prices
            plan = spline.trajectory(points).scheduled(at.market.shares)
            if not (broken := faults(window.world, plan, window.ends, escaping=escaping)):
                break
            steps = STEPS
        plan = replace(plan, shares=_schedule(objective, at), prices=prices)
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


def _schedule(objective: Objective, at: Iterate) -> Array:
    """The shares of a colder market, on truer rates; unless it has failed to settle."""
    prices = at.market.prices
    bids = objective.rates(at.points, GAUSS, prices), objective.spline.durations, objective.flown
    cold = cool(*bids, prices, objective.stage.temperature / 4, SCHEDULE_TEMPERATURE)
    return max(cold, at.market, key=lambda market: market.common_bits(*bids)).shares
