"""Thin ROS 2 nodes. Nothing outside this package imports rclpy."""
