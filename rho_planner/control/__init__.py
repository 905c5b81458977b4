"""The tracking law, for the simulated aircraft and the autopilots."""
