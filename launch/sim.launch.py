"""The planner with a simulated aircraft and simulated ground nodes."""

from launch import LaunchDescription

from rho_planner.ros.launching.arguments import SIM
from rho_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("aircraft_node", SIM)
