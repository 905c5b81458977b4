"""The nodes' entry points. Also: `python -m rho_planner.ros.main planner_node --ros-args ...`."""

import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import BadInputError, NoFeasiblePlanError
from ..processes import (
    die_with_parent,
    exit_on_interrupt,
    flag_on_interrupt,
    keep_collections_short,
    prepare_for_imports,
)
from .discovery import discovery_settings


def check_ros() -> None:
    """Raise BadInputError if rclpy cannot be imported."""
    if find_spec("rclpy") is None:
        raise BadInputError(
            "rclpy is missing: source a ROS 2 setup file, or install the [ros] extra"
        )


@contextmanager
def started_ros(
    arguments: list[str], make_node: Callable[[], Any]
) -> Iterator[tuple[Any, Callable[[], None]]]:
    """Give a node, and a function that runs its next callback. Discovery stays on this host."""
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    if not _can_write_logs():
        arguments = [*(arguments or [""]), "--ros-args", "--disable-external-lib-logs"]
    with discovery_settings(os.environ) as (settings, note):
        os.environ.update(settings)
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        node = make_node()
    if note:
        node.get_logger().warning(note)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        yield node, partial(executor.spin_once, timeout_sec=0.1)
    finally:
        executor.shutdown(0)  # left to the collector, some versions print a traceback
        node.destroy_node()
        rclpy.shutdown()


def _can_write_logs() -> bool:
    """ROS will not start without its folder for logs, as when the home is read-only."""
    from rclpy.logging import get_logging_directory

    try:
        (folder := Path(get_logging_directory())).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return False
    return True


def run(name: str) -> int:
    """Run the named node until it ends or is interrupted, and return the exit status."""
    exit_on_interrupt(0)
    die_with_parent()
    prepare_for_imports()
    try:
        check_ros()
        with started_ros(sys.argv, import_module(f"{__package__}.nodes.{name}").NODE) as (
            node,
            spin,
        ):
            interrupted = flag_on_interrupt()
            keep_collections_short()
            while not (interrupted.is_set() or node.finished):
                spin()
    except BadInputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except NoFeasiblePlanError as error:
        print(f"no feasible plan: {error}", file=sys.stderr)
        return 1
    # Two of a fleet's planners end together, and the first has the launch interrupt the other.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return 0


planner_node = partial(run, "planner_node")
aircraft_node = partial(run, "aircraft_node")
link_node = partial(run, "link_node")
mavlink_node = partial(run, "mavlink_node")
mavros_node = partial(run, "mavros_node")
coordinator_node = partial(run, "coordinator_node")
bag_node = partial(run, "bag_node")
replay_node = partial(run, "replay_node")

if __name__ == "__main__":
    sys.exit(run(sys.argv[1]))
