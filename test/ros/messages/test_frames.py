import numpy as np
import pytest
from dds import point, polygon
from geometry_msgs.msg import Transform

from rho_planner.flight.messages import Fix
from rho_planner.ros.messages import convert, steering
from rho_planner.ros.messages.frames import move_into_map


def moved(message):
    """From a frame whose origin is at 100, 200, 5, and whose x points north."""
    transform = Transform()
    convert.put(transform.translation, 100, 200, 5)
    convert.face(transform.rotation, (0, 1))
    message.header.frame_id = "odom"
    move_into_map(message, transform)
    return message


@pytest.mark.parametrize("twist_frame", ["base_link", "odom"])
def test_odometry(twist_frame):
    fix = Fix(1.0, np.array([10.0, 0, 30]), np.array([3.0, 4, 1]))
    message = convert.odometry(fix, 0, (0.1, 0.2, 0.7) if twist_frame == "base_link" else (0, 0, 0))
    message.child_frame_id = twist_frame
    _, position, velocity = convert.read_odometry(moved(message), 0, 3)
    np.testing.assert_allclose([position, velocity], [(100, 210, 35), (-4, 3, 1)], atol=1e-9)


def test_the_wind_is_only_turned_and_a_click_and_a_zone_are_moved():
    assert convert.read_wind(moved(convert.wind(1, 2 + 0j)), 0)[1] == pytest.approx([0, 2])
    assert steering.read_click(moved(point(1, 2)), 0).tolist() == [98, 201]
    zone = steering.read_zone(moved(polygon([(0, 0), (10, 0), (0, 10)])), 0)
    assert zone.polygon == ((100, 200), (100, 210), (90, 200))
