import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from outside import Outside
from support import short_lap

from rho_planner.ros.messages import convert
from rho_planner.ros.messages.frames import move_into_map

tf2_ros = pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")


def test_odom_in_another_frame_is_taken_once_there_is_a_transform(graph):
    outside, there, back = Outside(graph, short_lap()), TransformStamped(), TransformStamped()
    there.header.frame_id, there.child_frame_id = "map", "odom"
    convert.put(there.transform.translation, 300, -200)
    convert.face(there.transform.rotation, (0, 1))
    convert.put(back.transform.translation, 200, 300)
    convert.face(back.transform.rotation, (0, -1))

    def in_odom(message):
        move_into_map(message, back.transform)
        message.header.frame_id = "odom"
        return message

    outside.spoil_odom = in_odom
    graph.wait_for_words("TF has no transform")
    broadcaster = tf2_ros.StaticTransformBroadcaster(graph.node)
    broadcaster.sendTransform(there)
    graph.wait(lambda: graph.figure("laps_flown") > 0.1)
    route = convert.read_trajectory(graph.heard["trajectory"][-1], 0)
    fix = outside.aircraft.fix
    assert graph.figure("off_path") < 5
    assert np.hypot(*route.at(max(fix.time, route.start_time)).position - fix.position) < 100
