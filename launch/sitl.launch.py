"""The planner with an autopilot, which must already be running, and simulated ground nodes."""

from launch import LaunchDescription

from rho_planner.ros.launch_parts import describe


def generate_launch_description() -> LaunchDescription:
    arguments = {
        "url": ("tcp:127.0.0.1:5760", "The autopilot's MAVLink address."),
        "system_id": ("1", "The only vehicle that is listened to."),
        "takeoff": ("false", "Arm, take off and enter the guided mode, once."),
        "battery": ("false", "Count the battery's energy in place of the model's."),
    }
    return describe("mavlink_node", arguments, example="sitl-plane.yaml")
