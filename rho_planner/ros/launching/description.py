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

from ...errors import BadInputError
from ...formats.scenario_file import load_scenario
from ...model.scenario import Scenario
from ...model.world import World
from .. import node_layout
from ..discovery import RANGE, discovery_settings
from ..rviz.view import View
from .arguments import COMMON, IN_FLIGHT, Arguments

PACKAGE = "rho_planner"


def describe(aircraft: str, own: Arguments, example: str = "paper-600.yaml") -> LaunchDescription:
    """The planner, the ground nodes, rviz, and an aircraft node that takes its own arguments."""
    scenario = {"scenario": (str(_config() / example), "Path of a scenario or node file.")}
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in (scenario | COMMON | IN_FLIGHT | own).items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_start, args=[aircraft, own])])


def _config() -> Path:
    return Path(get_package_share_directory(PACKAGE), "config")


def _start(context: Any, aircraft: str, own: Arguments) -> list[Any]:
    given = dict(context.launch_configurations)
    try:
        scenario = load_scenario(given["scenario"], fleet=_whole(given, "fleet") or None)
    except BadInputError:  # the nodes say what is wrong, and end the run
        scenario, given["rviz"] = load_scenario(), "false"
    has_autopilots = aircraft == "mavlink_node"
    sim_time = given["use_sim_time"].lower() in ("true", "1")
    sim_time &= node_layout.runs_on_sim_time(scenario, has_autopilots=has_autopilots)

    def texts(*names: str) -> node_layout.Parameters:
        """Each value goes as text, which the node converts and checks."""
        return {name: ParameterValue(given[name], value_type=str) for name in names}

    planner = texts("method", "solver", "laps", "autostart", "state_file", "click")
    bag = [node_layout.NodeSpec("bag_node", "", texts("record"))] if given["record"] else []
    if not has_autopilots:
        specs = node_layout.simulated(
            scenario, planner, texts("speedup")["speedup"] if sim_time else 0, others=len(bag)
        )
    elif scenario.fleet_size == 1:
        specs = node_layout.flown(scenario, planner, [texts(*own)])
    else:
        addresses = enumerate(given["url"].split(), _whole(given, "system_id"))
        vehicles = [texts(*own) | {"url": url, "system_id": k} for k, url in addresses]
        specs = node_layout.flown(scenario, planner, vehicles)
    actions = [SetEnvironmentVariable(RANGE, given["discovery"])] + [
        Node(
            package=PACKAGE,
            executable=executable,
            namespace="/".join(filter(None, (given["namespace"].rstrip("/"), namespace))),
            parameters=[texts("scenario", "fleet") | parameters | {"use_sim_time": sim_time}],
            output="screen",
            on_exit=_shut_down_unless_crashed,
        )
        for executable, namespace, parameters in [*specs, *bag]
    ]
    if given["rviz"].lower() not in ("true", "1"):
        return actions
    if not shutil.which("rviz2"):
        return [*actions, LogInfo(msg="rviz2 is not installed; carrying on without it")]
    return [*actions, _rviz(given, scenario, sim_time)]


def _whole(given: dict[str, str], name: str) -> int:
    if not given[name].isdecimal():
        raise BadInputError(f"{name}: should be a whole number, not {given[name]!r:.40}")
    return int(given[name])


def _rviz(given: dict[str, str], scenario: Scenario, sim_time: bool) -> Node:
    """With a layout fitted to the scenario, and discovery as closed as the nodes' own."""
    files = ExitStack()
    atexit.register(files.close)
    view = View.of(World.of(scenario), scenario.home)
    namespaces = node_layout.namespaces(scenario.fleet_size)
    layout = Path(files.enter_context(tempfile.TemporaryDirectory()), "planner.rviz")
    layout.write_text(view.fit((_config() / layout.name).read_text(), namespaces))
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
    statuses = (2,) if event.process_name.startswith(("coordinator_node", "bag_node")) else (0, 2)
    ends = event.returncode in statuses and not context.is_shutdown
    return [Shutdown(reason=f"{event.process_name} ended")] if ends else []
