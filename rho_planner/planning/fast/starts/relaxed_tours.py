"""Relaxed tours: tours on a coarse grid, optimised for an aircraft that may loiter."""

import numpy as np

from ....model.values import Array
from ....model.world import World
from ...geometry.loops import best_loops
from ...geometry.routing import Router
from ...geometry.spline import Spline
from ...geometry.terrain_following import follow_terrain
from ...grid import divide, longest_slot
from ...report import SolveReport
from ...window import Deadline, Window
from ..solver.descent import Descent
from ..solver.merit import Stage
from ..solver.objectives import merit_for
from .timed_tours import timed_tours

TOLERANCE = 1e-4
HOPELESS = 0.3  # of log Ẽ, behind the best tour of a sortie


def by_cost(route: Descent) -> float:
    """Return the cost by which routes are ranked.

    To first order, making a quadratic penalty exact costs as much again as the penalty.
    """
    return route.cost + route.at.penalty


def coarse_slot(window: Window) -> float:
    """Return the search's slot, in s: about what it takes to turn hard by a radian."""
    world = window.world
    radian = world.aircraft.cruise_speed / world.aircraft.max_acceleration
    radian = min(radian, min(loop.seconds for loop in best_loops(world, 1e-3)) / (2 * np.pi))
    finest = max(window.duration / 1500, np.diff(window.knots).max() / 2)
    longest = min(longest_slot(world, window.duration), np.ptp(window.knots) / 8)
    return float(min(max(0.9 * radian, finest), longest))


def router_for(world: World, stage: Stage) -> Router:
    """Return a router that keeps a little more than a stage's clearance from the zones."""
    return Router(world.airspace, 1.5 * stage.clearance, world.channel.sites)


def relaxed_tours(
    window: Window,
    edges: Array | None,
    router: Router,
    deadline: Deadline,
    report: SolveReport,
    stage: Stage,
    count: int,
    rng: np.random.Generator,
) -> list[Descent]:
    """Return about `count` optimised tours, the best first."""
    world, found = window.world, []
    spline = Spline(divide(window.knots[0], window.knots[-1], coarse_slot(window)), window.ends)
    loitering = stage._replace(loitering=True, without_nulls=True)
    for tour in timed_tours(window, spline, router, count, rng):
        points = follow_terrain(world, spline, tour)
        merit = merit_for(window, spline, loitering, edges, points)
        relaxed = Descent(merit, points, report.begin("relaxed tour"))
        found.append(relaxed.run(12, 3 * TOLERANCE, deadline))
        if deadline.passed:
            break
    found.sort(key=by_cost)
    hopeless = by_cost(found[0]) + HOPELESS if window.has_free_duration else np.inf
    return [relaxed for relaxed in found if not by_cost(relaxed) > hopeless]
