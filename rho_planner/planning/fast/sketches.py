"""Sketches: tours on a coarse grid, optimised for an aircraft that may loiter."""

import numpy as np

from ...model.values import Array
from ..draping import draped
from ..grid import divide, longest_slot
from ..legs.routing import Router
from ..spline import Spline
from ..window import Deadline, Window
from .descent import Descent
from .objective import Objective, Stage
from .starts import tours

TOLERANCE = 1e-4
HOPELESS = 0.3  # of log Ẽ, behind the best sketch of a sortie


def by_cost(route: Descent) -> float:
    """To first order, making a quadratic penalty exact costs as much again as the penalty."""
    return route.cost + route.at.penalty


def coarse_slot(window: Window) -> float:
    """In s: about what it takes to turn hard by a radian."""
    world = window.world
    radian = world.aircraft.cruise_speed / world.aircraft.max_acceleration
    finest = max(world.period / 1500, np.diff(window.knots).max() / 2)
    return float(min(max(0.9 * radian, finest), longest_slot(world), np.ptp(window.knots) / 8))


def sketches(
    window: Window,
    edges: Array | None,
    deadline: Deadline,
    stage: Stage,
    count: int,
    rng: np.random.Generator,
) -> list[Descent]:
    """Of about so many tours, the best first."""
    world, found = window.world, []
    spline = Spline(divide(window.knots[0], window.knots[-1], coarse_slot(window)), window.ends)
    berth = 2 * stage.clearance
    if stage.toll:  # wide enough that the spline, which cuts corners, crosses nothing
        berth += world.aircraft.cruise_speed * spline.durations.max()
    router, loitering = (
        Router(world.airspace, berth, world.channel.sites),
        stage._replace(loitering=True, blind=True),
    )
    for tour in tours(window, spline, router, count, rng):
        points = draped(world, spline, tour)
        sketch = Descent(Objective(window, spline, loitering, edges, points, None), points)
        found.append(sketch.run(12, 3 * TOLERANCE, deadline))
        if deadline.passed:
            break
    found.sort(key=by_cost)
    hopeless = by_cost(found[0]) + HOPELESS if window.shortest else np.inf
    return [sketch for sketch in found if not by_cost(sketch) > hopeless]
