"""The planner with an autopilot, which must already be running, and simulated ground nodes."""

from launch import LaunchDescription

from rho_planner.ros.launching.arguments import SITL
from rho_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("mavlink_node", SITL, example="sitl-plane.yaml")
