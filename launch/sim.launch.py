"""The planner with a simulated aircraft and simulated ground nodes."""

from launch import LaunchDescription

from rho_planner.ros.launch_arguments import SIM
from rho_planner.ros.launch_parts import describe


def generate_launch_description() -> LaunchDescription:
    return describe("aircraft_node", SIM)
