from dataclasses import replace

import numpy as np
import pytest
from grounds import hill, terrain
from support import first_window, scenario

from rho_planner.model.world import Totals
from rho_planner.planning.circles import circles
from rho_planner.planning.fast.solver.merit import Stage
from rho_planner.planning.fast.solver.objectives import merit_for
from rho_planner.planning.fast.terms.edges import edges_of
from rho_planner.planning.geometry.spline import Spline
from rho_planner.planning.geometry.terrain_following import follow_terrain
from rho_planner.planning.window import FixedEnds

TIGHT = {"min_speed": 12, "max_speed": 13, "max_acceleration": 0.6}
ZONES = [{"x": 750, "y": 300, "radius": 90}, {"polygon": [[0, 200], [250, 300], [0, 400]]}]


def perturbed(keys, pinned):
    window = first_window(scenario(**keys))
    route = next(circles(first_window(scenario())))
    lap = Spline(window.knots, None)
    route = lap.trajectory(follow_terrain(window.world, lap, lap.fit(route)))
    if pinned:
        flown = Totals(np.array([1e8, 0, 3e7]), 4e4)
        window = replace(window, boundary=FixedEnds(route.start, route.end), flown=flown)
    spline, rng = Spline(window.knots, window.ends), np.random.default_rng(0)
    noise = rng.normal(0, 0.3, (2, len(spline.durations), window.world.axes))
    points = spline.complete(spline.fit(route)[1:-1] + noise[0])
    direction = spline.complete(points[1:-1] + noise[1]) - points
    stage = Stage(smoothing=0.05, stiffness=10, zone_stiffness=1e-3, clearance=10.0)
    return (
        merit_for(window, spline, stage, edges_of(window.world.airspace), points, None),
        points,
        direction,
    )


def by_slot(points):
    """In the order of a slot's entries."""
    threes = np.stack([points[:-2], points[1:-1], points[2:]], 1)
    return np.hstack([part.reshape(len(threes), -1) for part in (threes[..., :2], threes[..., 2:])])


CASES = [
    {},
    {"wind": {"east": 4, "north": -2}, "radio": {"path_loss_exponent": 2.7}},
    {"aircraft": "quadrotor"},
    {"radio": {"gain_by_elevation": "dipole", "rate_table": "lte", "tx_power": 1e-4}},
    {"min_height": 40, "radio": {"gain_by_elevation": "dipole"}},
    {"terrain": terrain(hill), "aircraft": "quadrotor", "max_height": 103},
    {"min_height": 40, "no_fly": [ZONES[0] | {"ceiling": 60}]},
    {
        "terrain": terrain(lambda x, y: 4 * hill(x, y)),
        "min_height": 20,
        "radio": {"frequency": 1e8},
    },
    {"aircraft": TIGHT},
    {"no_fly": ZONES},
]


@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize("keys", CASES)
def test_the_gradient_matches_finite_differences(keys, pinned):
    merit, points, direction = perturbed(keys, pinned)
    at = merit.evaluate(points, merit.multipliers)
    gradient = merit.derivatives(at).gradient
    slope = (gradient * by_slot(direction)).sum()
    up, down = (
        merit.evaluate(points + h * direction, at.dual.multipliers).cost for h in (1e-4, -1e-4)
    )
    assert slope == pytest.approx((up - down) / 2e-4, rel=0.03 if merit.obstacles else 2e-3)


@pytest.mark.parametrize("keys", CASES[:4])
def test_the_hessian_matches_finite_differences_at_a_fixed_schedule(keys):
    merit, points, direction = perturbed(keys, pinned=False)
    at = merit.evaluate(points, merit.multipliers)
    lower = np.zeros((len(points) - 2, 6, 6))
    lower[:, np.tri(6, dtype=bool)] = merit.derivatives(at).hessian.sum(1)
    hessian = lower + np.tril(lower, -1).transpose(0, 2, 1)
    up, down = (
        merit.derivatives(at._replace(points=points + h * direction)).gradient
        for h in (1e-5, -1e-5)
    )
    np.testing.assert_allclose(
        np.einsum("nij,nj->ni", hessian, by_slot(direction)),
        (up - down) / 2e-5,
        rtol=1e-4,
        atol=1e-9,
    )
