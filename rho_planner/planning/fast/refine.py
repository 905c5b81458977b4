"""From a rough route to a plan: stiffen the penalties until every limit holds."""

from ...model.plan import Plan, Trajectory
from ...model.values import Array
from ..spline import Spline
from ..verify import faults
from ..window import Deadline, Window
from .descent import Descent
from .objective import GAUSS, Objective, Stage
from .prices import cool

CLEARANCE = 3.0  # m
SUPPLE = Stage(temperature=0.015, stiffness=200, zone_stiffness=0.02, clearance=CLEARANCE)
FIRM = [Stage(0.01, 1e4 * 10**k, 0.3 * 10**k, CLEARANCE) for k in range(4)]
SCHEDULE_TEMPERATURE = 5e-4
STEPS, TOLERANCE = 15, 3e-5


def refine(
    window: Window,
    route: Trajectory,
    edges: Array | None,
    deadline: Deadline,
    *,
    rough: bool,
    prices: Array | None = None,
    escaping: bool = False,
) -> tuple[Plan, list[str]]:
    """The plan, and the limits that it still breaks. Only polishing stops at the deadline."""
    spline = Spline(window.knots, window.ends)
    points = spline.fit(route)
    for stage in [SUPPLE, *FIRM] if rough else FIRM:
        objective = Objective(window, spline, stage, edges, points, prices)
        polishing = stage is FIRM[0] and not rough
        at = (
            Descent(objective, points)
            .run(STEPS, TOLERANCE, deadline if polishing else Deadline())
            .at
        )
        points, prices = at.points, at.market.prices
        if stage is SUPPLE:
            continue
        trajectory = spline.trajectory(points)
        broken = faults(
            window.world, trajectory.scheduled(at.market.shares), window.ends, escaping=escaping
        )
        if not broken:
            break
    assert prices is not None
    bids = objective.rates(points, GAUSS), spline.durations, objective.flown, prices
    market = cool(*bids, stage.temperature / 4, SCHEDULE_TEMPERATURE)
    return trajectory.scheduled(market.shares), broken
