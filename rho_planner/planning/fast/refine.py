"""From a rough route to a plan: stiffen the penalties until (15h), (15i) and the airspace hold."""

from ...model.plan import Plan, Trajectory
from ...model.values import Array
from ..draping import draped
from ..spline import Spline
from ..verify import faults
from ..window import Deadline, Window
from .descent import Descent
from .objective import GAUSS, Objective, Stage
from .prices import cool

CLEARANCE, BERTH = 3.0, 0.5  # m
# A route cannot slide along a stiff limit, so even a warm start is let loose first.
SUPPLE = Stage(0.015, stiffness=200, zone_stiffness=0.02, clearance=CLEARANCE, toll=5, berth=BERTH)
FIRM = [Stage(0.01, 1e4 * 10**k, 0.3 * 10**k, CLEARANCE, 5, BERTH * 2**k) for k in range(4)]
SCHEDULE_TEMPERATURE = 5e-4
STEPS, TOLERANCE = 15, 3e-5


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
    points = draped(window.world, spline, spline.fit(route))
    for stage in (SUPPLE, *FIRM):
        objective = Objective(window, spline, stage, edges, points, prices)
        time_left = deadline if stage in (SUPPLE, FIRM[0]) else Deadline()
        at = Descent(objective, points).run(STEPS, TOLERANCE, time_left).at
        points, prices = at.points, at.market.prices
        if stage is not SUPPLE:
            plan = spline.trajectory(points).scheduled(at.market.shares)
            if not (broken := faults(window.world, plan, window.ends, escaping=escaping)):
                break
    bids = (
        objective.rates(points, GAUSS, prices),
        spline.durations,
        objective.flown,
        at.market.prices,
    )
    return plan.scheduled(cool(*bids, stage.temperature / 4, SCHEDULE_TEMPERATURE).shares), broken
