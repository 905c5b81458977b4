"""Against a stand-in that publishes as mavros's source does: its topics, types, frames and QoS."""

import numpy as np
import pytest
from dds import TIMEOUT
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import NavSatFix
from support import plan_of, scenario
from trajectory_msgs.msg import MultiDOFJointTrajectory

from rho_planner import plan_lap
from rho_planner.flight.messages import Fix
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.model.sections import Origin
from rho_planner.ros.messages import convert
from rho_planner.ros.nodes.base import LATCHED

ORIGIN, ESTIMATOR = Origin(latitude=64.0, longitude=-21.0), Origin(latitude=64.01, longitude=-20.95)
PLACE, VELOCITY = np.array([300.0, -200.0]), np.array([0.0, 20.0])  # about the estimator's origin


def in_scenario(local):
    return LocalFrame(ORIGIN).to_metres(LocalFrame(ESTIMATOR).to_degrees(local))


class Mavros:
    def __init__(self, graph):
        self.time, self.has_fix = 100.0, False
        self.odom, self.fix, self.wind = (
            graph.node.create_publisher(kind, f"mavros/{topic}", qos_profile_sensor_data)
            for kind, topic in (
                (Odometry, "local_position/odom"),
                (NavSatFix, "global_position/global"),
                (TwistWithCovarianceStamped, "wind_estimation"),
            )
        )
        graph.node.create_timer(0.05, self.step)

    def at(self, time):
        return PLACE + VELOCITY * (time - 100)

    def step(self):
        self.time += 0.1
        local = Fix(self.time, self.at(self.time), VELOCITY)
        self.odom.publish(convert.odometry(local, 60, (0.1, 0, np.pi / 2)))
        fix = NavSatFix(header=convert.header(earlier := self.time - 0.07))
        fix.status.status = 0 if self.has_fix else -1
        fix.latitude, fix.longitude = LocalFrame(ESTIMATOR).to_degrees(self.at(earlier))[0].tolist()
        self.fix.publish(fix)
        convert.put((wind := TwistWithCovarianceStamped()).twist.twist.linear, 3, -4)
        self.wind.publish(wind)


def test_odometry_wind_and_the_trajectory_change_frames(graph):
    mavros, given = Mavros(graph), scenario(origin=ORIGIN)
    graph.listen("odom", "wind", "local_trajectory", "/diagnostics")
    graph.start("mavros_node", scenario=graph.file(given))
    graph.wait_for_words("waiting for mavros/global_position/global", "mavros_node")
    assert not graph.heard["odom"]

    mavros.has_fix = True
    fix, pose = convert.read_pose(graph.wait(lambda: graph.heard["odom"])[-1], 0)
    now, later = in_scenario(np.array([mavros.at(fix.time), mavros.at(fix.time + 1)]))
    assert fix.position == pytest.approx(now, abs=0.1)
    assert fix.velocity == pytest.approx(later - now, abs=0.01)
    assert pose.position.z == 60
    wind = graph.wait(lambda: graph.heard["wind"])[-1]
    assert convert.read_wind(wind, 0)[1] == pytest.approx([3, -4], abs=0.01)

    plan = plan_of(plan_lap(given)).starting_at(200)
    routes = graph.node.create_publisher(MultiDOFJointTrajectory, "trajectory", LATCHED)
    routes.publish(convert.trajectory(plan, 100))
    local = convert.read_trajectory(graph.wait(lambda: graph.heard["local_trajectory"])[-1], 0)
    np.testing.assert_allclose(in_scenario(local.positions), plan.positions, atol=0.5)
    np.testing.assert_allclose(local.times, plan.times)


@pytest.mark.parametrize("name", ["planner_node", "link_node"])
def test_mavros_odometry_is_not_taken_for_the_scenarios(graph, name):
    remap = ["-r", "odom:=/mavros/local_position/odom"]
    node = graph.start(name, remap=remap, scenario=graph.file(scenario(origin=ORIGIN)))
    assert node.wait(TIMEOUT) == 2
    assert "run mavros_node" in node.log.read_text()
