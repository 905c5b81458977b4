import numpy as np
from support import first_window, scenario

from rho_planner.planning.fast.starts.detours import detours
from rho_planner.planning.fast.starts.relaxed_tours import router_for
from rho_planner.planning.fast.starts.search import COARSE
from rho_planner.planning.geometry.spline import Spline


def test_a_leg_that_passes_north_of_a_zone_is_led_south_of_it():
    zone = {"x": 1000, "y": 0, "radius": 200}
    window = first_window(scenario([(0, 0), (2000, 0), (1000, 1800)], period=300, no_fly=[zone]))
    spline = Spline(np.linspace(0, 300, 61), None)
    corners = np.array([0, 1000 + 260j, 2000, 1000 + 1800j, 0])
    points = spline.along(corners, abs(np.diff(corners)))
    (other,) = detours(window.world, router_for(window.world, COARSE), spline, points)
    assert points[:, 1].min() > -1
    assert other[:, 1].min() < -200
    assert window.world.airspace.contains(spline.trajectory(other).positions).all()
