"""The arguments of the launch files."""

Arguments = dict[str, tuple[str, str]]  # each with its default and what it means
COMMON: Arguments = {
    "method": ("fast", "fast, paper, paper-warm, circle, tour or hover."),
    "solver": ("scs", "scs or clarabel, for the paper method."),
    "laps": ("0", "End after this many laps; 0 for never."),
    "fleet": ("0", "So many aircraft, in place of the scenario's; 0 for those."),
    "rviz": ("true", "Start rviz2, if it is installed."),
    "namespace": ("", "For every node and topic."),
    "use_sim_time": ("true", "Run on the aircraft's /clock; false for wall time."),
    "discovery": ("LOCALHOST", "SUBNET lets other hosts see the nodes, and steer the aircraft."),
}
IN_FLIGHT: Arguments = {
    "autostart": ("true", "The planner configures and activates itself."),
    "state_file": ("", "Keep the mission's progress there, and take it up after a restart."),
    "click": ("false", "rviz's Publish Point adds a node."),
    "record": ("", "Write a bag of the flight to this folder."),
}
SIM: Arguments = {"speedup": ("1", "The most simulated seconds for each real one.")}
SITL: Arguments = {
    "url": (
        "tcp:127.0.0.1:5760",
        "The autopilot's MAVLink address; a fleet's, with spaces between.",
    ),
    "system_id": ("1", "The only vehicle that is listened to; a fleet's count up from it."),
    "takeoff": ("false", "Arm, take off and enter the guided mode, once."),
    "battery": ("false", "Count the battery's energy in place of the model's."),
}
