from rclpy import create_node
from rclpy.parameter import Parameter
from std_msgs.msg import Header

from rho_planner.ros.nodes.lockstep import BEAT, LIMIT_QOS, LIMIT_TOPIC, Lockstep


def test_the_clock_may_not_start_until_the_other_followers_are_found(graph):
    node, limits, beats = graph.node, [], []
    node.create_timer(BEAT, lambda: beats.append(None))
    node.create_subscription(Header, LIMIT_TOPIC, limits.append, LIMIT_QOS)
    follower = create_node(
        "follower",
        context=graph.node.context,
        parameter_overrides=[Parameter("use_sim_time", value=True)],
    )
    graph.executor.add_node(follower)
    Lockstep(follower, "one", "other")
    node.create_publisher(Header, "one", 1)
    graph.wait(lambda: len(beats) > 5)
    assert not limits
    node.create_publisher(Header, "other", 1)
    assert graph.wait(lambda: limits)[0].frame_id == "/follower"
