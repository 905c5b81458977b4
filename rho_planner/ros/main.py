"""The nodes' entry points. Also: `python -m rho_planner.ros.main planner_node --ros-args ...`."""

import os
import sys
from functools import partial
from importlib import import_module
from importlib.util import find_spec

from ..errors import BadInputError
from ..processes import die_with_parent, exit_on_interrupt, flag_on_interrupt

DISCOVERY = "ROS_AUTOMATIC_DISCOVERY_RANGE"


def prepare_ros() -> None:
    """Discovery stays on this host unless the user has opened it."""
    if find_spec("rclpy") is None:
        raise BadInputError(
            "rclpy is missing: source a ROS 2 setup file, or install the [ros] extra"
        )
    if (
        os.environ.setdefault(DISCOVERY, "LOCALHOST") == "LOCALHOST"
        and os.environ.get("ROS_DISTRO") == "humble"
    ):
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def run(name: str) -> int:
    exit_on_interrupt(0)
    die_with_parent()
    try:
        prepare_ros()
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        node_class = import_module(f"{__package__}.{name}").NODE
        rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
        node = node_class()
    except BadInputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if os.environ[DISCOVERY] not in ("LOCALHOST", "OFF"):
        node.get_logger().warning(
            "discovery is open: whoever can publish `trajectory` steers the aircraft"
        )
    interrupted, executor = flag_on_interrupt(), SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not (interrupted.is_set() or node.finished):
            executor.spin_once(timeout_sec=0.1)
    finally:
        node.destroy_node()
        rclpy.shutdown()
    return 0


planner_node = partial(run, "planner_node")
aircraft_node = partial(run, "aircraft_node")
link_node = partial(run, "link_node")
mavlink_node = partial(run, "mavlink_node")

if __name__ == "__main__":
    sys.exit(run(sys.argv[1]))
