"""The nodes' parameters and topics, and the launch arguments. Nothing is ever taken out."""

import json

import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import String
from support import ROOT

from rho_planner.flight.phases import transitions
from rho_planner.ros.launching.arguments import COMMON, IN_FLIGHT, SIM, SITL
from rho_planner.ros.messages import fleet_messages

TYPES = {
    "/odom": "nav_msgs/msg/Odometry",
    "/wind": "geometry_msgs/msg/Vector3Stamped",
    "/gn_link": "diagnostic_msgs/msg/DiagnosticArray",
    "/battery_joules": "std_msgs/msg/Float64",
    "/battery": "sensor_msgs/msg/BatteryState",
    "/held_airspeed": "std_msgs/msg/Float64",
    "/path": "nav_msgs/msg/Path",
    "/trajectory": "trajectory_msgs/msg/MultiDOFJointTrajectory",
    "/local_trajectory": "trajectory_msgs/msg/MultiDOFJointTrajectory",
    "/schedule": "trajectory_msgs/msg/JointTrajectory",
    "/no_fly": "geometry_msgs/msg/PolygonStamped",
    "/clicked_point": "geometry_msgs/msg/PointStamped",
    "/active_scenario": "std_msgs/msg/String",
    "/markers": "visualization_msgs/msg/MarkerArray",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}
NODES = {  # parameters with their defaults, topics in, topics out
    "planner_node": (
        {"method": "fast", "solver": "scs", "laps": 0, "swap_battery": False}
        | {"autostart": True, "state_file": "", "click": False, "click_data": 0.0},
        "odom wind gn_link held_airspeed battery no_fly clicked_point",
        "path trajectory schedule markers diagnostics active_scenario",
    ),
    "aircraft_node": ({"speedup": 0.0, "followers": 0}, "trajectory", "odom wind"),
    "link_node": ({}, "odom wind schedule battery_joules", "gn_link"),
    "mavlink_node": (
        {"system_id": 1, "takeoff": False, "battery": False},
        "trajectory",
        "odom wind held_airspeed diagnostics",
    ),
    "mavros_node": ({}, "trajectory", "odom wind local_trajectory diagnostics"),
}


@pytest.mark.parametrize("name", NODES)
def test_a_nodes_parameters_and_topics(graph, name):
    parameters, inputs, outputs = NODES[name]
    parameters = parameters | {"scenario": ""}
    # An address that is nobody's, so that no autopilot on this machine is disturbed.
    graph.start(name, **({"url": "/dev/null"} if name == "mavlink_node" else {}))
    reply = graph.call(
        GetParameters, f"{name}/get_parameters", GetParameters.Request(names=list(parameters))
    )
    assert list(map(parameter_value_to_python, reply.values)) == list(parameters.values())

    def has(ends_on, topic):
        return (name, TYPES[topic]) in {(end.node_name, end.topic_type) for end in ends_on(topic)}

    for ends_on, topics in (
        (graph.node.get_subscriptions_info_by_topic, inputs),
        (graph.node.get_publishers_info_by_topic, outputs),
    ):
        for topic in topics.split():
            graph.wait(lambda ends_on=ends_on, topic=topic: has(ends_on, f"/{topic}"))


def test_the_launch_arguments():
    def defaults(arguments):
        return {name: default for name, (default, _) in arguments.items()}

    assert defaults(COMMON) == {
        "method": "fast",
        "solver": "scs",
        "laps": "0",
        "rviz": "true",
        "namespace": "",
        "use_sim_time": "true",
        "discovery": "LOCALHOST",
        "fleet": "0",
    }
    assert defaults(IN_FLIGHT) == {
        "autostart": "true",
        "state_file": "",
        "click": "false",
        "record": "",
    }
    assert defaults(SIM) == {"speedup": "1"}
    assert defaults(SITL) == {
        "url": "tcp:127.0.0.1:5760",
        "system_id": "1",
        "takeoff": "false",
        "battery": "false",
    }


def test_a_released_planners_claim_and_roster_are_read_and_written_with_their_keys():
    stored = (ROOT / "test/released/version_1/claim.json").read_text()
    report = fleet_messages.read_aircraft_report(String(data=stored), 0)
    assert json.loads(fleet_messages.text(report).data) == json.loads(stored)
    roster = json.loads(fleet_messages.text(report.fleet_state).data)
    assert roster == json.loads(stored)["roster"]


def test_the_phases_names():
    names = {getattr(each, "name", None) for each in vars(transitions).values()}
    laps = {"Surveying", "Waiting", "Joining", "OnLap", "Holding"}
    assert names >= laps | {"Leaving", "Dealing", "Fetching", "Returning", "Landed"}
