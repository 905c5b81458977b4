"""What the two launch files share. It may import only what a distribution of ROS has."""

import atexit
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

from ...errors import BadInputError
from ..discovery import RANGE, discovery_settings
from .arguments import COMMON, IN_FLIGHT, Arguments

PACKAGE = "rho_planner"
RVIZ_FILE = "planner.rviz"


def describe(aircraft: str, own: Arguments, example: str = "paper-600.yaml") -> LaunchDescription:
    """The planner, the ground nodes, rviz, and an aircraft node that takes its own arguments."""
    scenario = {"scenario": (str(_config() / example), "Path of a scenario or node file.")}
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in (scenario | COMMON | IN_FLIGHT | own).items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_start, args=[aircraft])])


def _config() -> Path:
    return Path(get_package_share_directory(PACKAGE), "config")


def _start(context: Any, aircraft: str) -> list[Any]:
    given, prepared = context.launch_configurations, _prepare(context, aircraft)
    actions = [SetEnvironmentVariable(RANGE, given["discovery"])] + [
        Node(
            package=PACKAGE,
            executable=executable,
            namespace="/".join(filter(None, (given["namespace"].rstrip("/"), namespace))),
            parameters=[{name: _as_it_is(value) for name, value in parameters.items()}],
            output="screen",
            on_exit=_shut_down_unless_crashed,
        )
        for executable, namespace, parameters in prepared["nodes"]
    ]
    if not prepared["rviz_layout"]:
        return actions
    if not shutil.which("rviz2"):
        return [*actions, LogInfo(msg="rviz2 is not installed; carrying on without it")]
    return [*actions, _rviz(given, prepared["rviz_layout"], prepared["sim_time"])]


def _prepare(context: Any, aircraft: str) -> Any:
    """The answer of preparation.py."""
    program = ExecutableInPackage("prepare_launch", PACKAGE).perform(context)
    request = {
        "given": context.launch_configurations,
        "has_autopilots": aircraft == "mavlink_node",
        "rviz_file": str(_config() / RVIZ_FILE),
    }
    # Another launch file that includes ours may have set values that are not text.
    text = json.dumps(request, default=str)
    answer = json.loads(subprocess.check_output([program], input=text, text=True))
    if "error" in answer:
        raise BadInputError(answer["error"])
    return answer


def _as_it_is(value: object) -> Any:
    """Text would otherwise be read as YAML."""
    return ParameterValue(value, value_type=type(value))


def _rviz(given: dict[str, str], layout: str, sim_time: bool) -> Node:
    """With discovery as closed as the nodes' own."""
    files = ExitStack()
    atexit.register(files.close)
    file = Path(files.enter_context(tempfile.TemporaryDirectory()), RVIZ_FILE)
    file.write_text(layout)
    settings, _ = files.enter_context(discovery_settings(os.environ | {RANGE: given["discovery"]}))
    return Node(
        executable=shutil.which("rviz2"),
        namespace=given["namespace"],
        arguments=["-d", str(file)],
        parameters=[{"use_sim_time": sim_time}],
        additional_env=settings,
    )


def _shut_down_unless_crashed(event: Any, context: Any) -> list[Any]:
    """The last lap, or bad input, ends the run. After a crash the aircraft must fly on."""
    statuses = (2,) if event.process_name.startswith(("coordinator_node", "bag_node")) else (0, 2)
    ends = event.returncode in statuses and not context.is_shutdown
    return [Shutdown(reason=f"{event.process_name} ended")] if ends else []
