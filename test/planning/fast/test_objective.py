import numpy as np
import pytest
from support import first_window, scenario

from rho_planner.model.world import Totals
from rho_planner.planning.circles import circles
from rho_planner.planning.fast.objective import Objective, Stage
from rho_planner.planning.fast.zones import edges_of
from rho_planner.planning.spline import Spline
from rho_planner.planning.window import Window

TIGHT = {"min_speed": 12, "max_speed": 13, "max_acceleration": 0.6}
ZONES = [{"x": 750, "y": 300, "radius": 90}, {"polygon": [[0, 200], [250, 300], [0, 400]]}]


def perturbed(keys, pinned):
    window = first_window(scenario(**keys))
    route = next(circles(first_window(scenario())))
    if pinned:
        flown = Totals(np.array([1e8, 0, 3e7]), 4e4)
        window = Window(window.world, window.knots, flown, (route.start, route.end))
    spline, rng = Spline(window.knots, window.ends), np.random.default_rng(0)
    noise = rng.normal(0, 0.3, (2, len(spline.durations), 2)) @ [1, 1j]
    points = spline.complete(spline.fit(route)[1:-1] + noise[0])
    direction = spline.complete(points[1:-1] + noise[1]) - points
    stage = Stage(temperature=0.05, stiffness=10, zone_stiffness=1e-3, clearance=10)
    return (
        Objective(window, spline, stage, edges_of(window.world.airspace), points, None),
        points,
        direction,
    )


CASES = [
    {},
    {"wind": {"east": 4, "north": -2}, "radio": {"path_loss_exponent": 2.7}},
    {"aircraft": "quadrotor"},
    {"aircraft": TIGHT},
    {"no_fly": ZONES},
]


@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize("keys", CASES)
def test_the_gradient_matches_finite_differences(keys, pinned):
    objective, points, direction = perturbed(keys, pinned)
    at = objective.evaluate(points, objective.prices)
    gradient = objective.derivatives(at).gradient
    slope = sum(
        (gradient[:, k].conj() * direction[k : k + len(gradient)]).real.sum() for k in range(3)
    )
    up, down = (
        objective.evaluate(points + h * direction, at.market.prices).cost for h in (1e-4, -1e-4)
    )
    assert slope == pytest.approx((up - down) / 2e-4, rel=2e-3)


@pytest.mark.parametrize("keys", CASES[:3])
def test_the_hessian_matches_finite_differences_at_a_fixed_schedule(keys):
    objective, points, direction = perturbed(keys, pinned=False)
    at = objective.evaluate(points, objective.prices)
    lower = objective.derivatives(at).hessian.sum(0)
    hessian = lower + np.tril(lower, -1).transpose(0, 2, 1)
    moves = np.ascontiguousarray(np.lib.stride_tricks.sliding_window_view(direction, 3)).view(float)
    up, down = (
        objective.derivatives(at._replace(points=points + h * direction)).gradient
        for h in (1e-5, -1e-5)
    )
    np.testing.assert_allclose(
        np.einsum("nij,nj->ni", hessian, moves),
        (up - down).view(float) / 2e-5,
        rtol=1e-4,
        atol=1e-9,
    )
