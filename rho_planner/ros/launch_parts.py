"""What the two launch files share."""

import atexit
import os
import shutil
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

from ..errors import BadInputError
from ..formats.scenario_file import load_scenario
from ..model.world import World
from .discovery import RANGE, discovery_settings
from .launch_arguments import COMMON, Arguments
from .view import View

PACKAGE = "rho_planner"


def describe(aircraft: str, own: Arguments, example: str = "paper-600.yaml") -> LaunchDescription:
    """The planner, the ground nodes, rviz, and an aircraft node that takes its own arguments."""
    scenario = {"scenario": (str(_config() / example), "Path of a scenario or node file.")}
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in (scenario | COMMON | own).items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_start, args=[aircraft, own])])


def _config() -> Path:
    return Path(get_package_share_directory(PACKAGE), "config")


def _start(context: Any, aircraft: str, own: Arguments) -> list[Any]:
    given = dict(context.launch_configurations)
    sim_time = given["use_sim_time"].lower() in ("true", "1")
    if not sim_time:
        given["speedup"] = "0"

    def node(executable: str, names: list[str], **fixed: object) -> Node:
        # Each value goes as text, which the node converts and checks.
        values = {
            name: ParameterValue(given[name], value_type=str) for name in ("scenario", *names)
        }
        return Node(
            package=PACKAGE,
            executable=executable,
            namespace=given["namespace"],
            parameters=[values | fixed | {"use_sim_time": sim_time}],
            output="screen",
            on_exit=_shut_down_unless_crashed,
        )

    followers = {"followers": 2} if aircraft == "aircraft_node" else {}
    actions = [
        SetEnvironmentVariable(RANGE, given["discovery"]),
        node("planner_node", ["method", "solver", "laps"]),
        node("link_node", []),
        node(aircraft, list(own), **followers),
    ]
    if given["rviz"].lower() not in ("true", "1"):
        return actions
    if not shutil.which("rviz2"):
        return [*actions, LogInfo(msg="rviz2 is not installed; carrying on without it")]
    try:
        return [*actions, _rviz(given, sim_time)]
    except BadInputError:  # the nodes say what is wrong, and end the run
        return actions


def _rviz(given: dict[str, str], sim_time: bool) -> Node:
    """With a layout fitted to the scenario, and discovery as closed as the nodes' own."""
    files = ExitStack()
    atexit.register(files.close)
    scenario = load_scenario(given["scenario"])
    view = View.of(World.of(scenario), scenario.home)
    layout = Path(files.enter_context(tempfile.TemporaryDirectory()), "planner.rviz")
    layout.write_text(view.fit((_config() / layout.name).read_text()))
    settings, _ = files.enter_context(discovery_settings(os.environ | {RANGE: given["discovery"]}))
    return Node(
        executable=shutil.which("rviz2"),
        namespace=given["namespace"],
        arguments=["-d", str(layout)],
        parameters=[{"use_sim_time": sim_time}],
        additional_env=settings,
    )


def _shut_down_unless_crashed(event: Any, context: Any) -> list[Any]:
    """The last lap, or bad input, ends the run. After a crash the aircraft must fly on."""
    ends = event.returncode in (0, 2) and not context.is_shutdown
    return [Shutdown(reason=f"{event.process_name} ended")] if ends else []
