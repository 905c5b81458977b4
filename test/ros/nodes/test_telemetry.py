import pytest
from dds import INPUT

tf2_msgs = pytest.importorskip("tf2_msgs.msg", reason="tf2_msgs is not installed")


def test_the_pose_of_odom_is_on_tf(graph):
    heard = {}

    def keep(message):
        (one,) = message.transforms
        heard[one.header.stamp.sec, one.header.stamp.nanosec] = one

    graph.node.create_subscription(tf2_msgs.TFMessage, "/tf", keep, INPUT)
    graph.listen("odom").start("aircraft_node")

    def pairs():
        stamps = [(m, (m.header.stamp.sec, m.header.stamp.nanosec)) for m in graph.heard["odom"]]
        return [(odom, heard[stamp]) for odom, stamp in stamps if stamp in heard]

    odom, tf = graph.wait(pairs)[0]
    assert (tf.header.frame_id, tf.child_frame_id) == ("map", "base_link")
    assert tf.transform.translation.x == odom.pose.pose.position.x
    assert tf.transform.rotation == odom.pose.pose.orientation
