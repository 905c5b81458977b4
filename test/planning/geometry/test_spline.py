import numpy as np
from support import first_window, scenario

from rho_planner.planning.circles import circles
from rho_planner.planning.geometry.spline import Spline


def test_a_warm_start_on_finer_knots_is_exact():
    route = next(circles(first_window(scenario())))
    knots = np.arange(40.0, 161)
    spline = Spline(knots, (route.at(40.0), route.end))
    times = np.linspace(40, 160, 333)
    np.testing.assert_allclose(
        spline.trajectory(spline.fit(route)).at(times), route.at(times), atol=1e-8
    )
