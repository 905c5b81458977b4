"""A simulated aircraft and ground nodes, and the closed loop without ROS."""
