"""MAVLink: the bridge from a trajectory to a real or simulated autopilot."""
