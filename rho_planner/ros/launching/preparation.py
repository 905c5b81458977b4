"""The part of a launch that reads the scenario, as a program of its own.

`ros2 launch` runs in the distribution's Python, which lacks the planner's libraries. This program
is installed like the nodes, and so runs in their Python.
"""

import json
import sys
from pathlib import Path
from typing import Any

from ...errors import BadInputError
from ...formats.scenario_file import load_scenario
from ...model.world import World
from .. import node_layout
from ..rviz.view import View
from .arguments import SITL

PLANNER = "method", "solver", "laps", "autostart", "state_file", "click"


def main() -> None:
    """Read the arguments of `prepare` as JSON, and print its answer or its error as JSON."""
    try:
        answer = prepare(**json.load(sys.stdin))
    except BadInputError as error:
        answer = {"error": str(error)}
    json.dump(answer, sys.stdout)


def prepare(given: dict[str, str], has_autopilots: bool, rviz_file: str) -> dict[str, Any]:
    """Return the `nodes` to start, whether they use `sim_time`, and the text of an `rviz_layout`.

    `given` has the launch's arguments. They go to the nodes as text, which those convert and check.
    """
    wants_rviz = _is_true(given["rviz"])
    try:
        scenario = load_scenario(given["scenario"], fleet=_whole(given, "fleet") or None)
    except BadInputError:  # the nodes say what is wrong, and end the run
        scenario, wants_rviz = load_scenario(), False
    sim_time = _is_true(given["use_sim_time"])
    sim_time &= node_layout.runs_on_sim_time(scenario, has_autopilots=has_autopilots)

    def texts(*names: str) -> node_layout.Parameters:
        return {name: given[name] for name in names}

    planner = texts(*PLANNER)
    bag = [node_layout.NodeSpec("bag_node", "", texts("record"))] if given["record"] else []
    if not has_autopilots:
        speedup = given["speedup"] if sim_time else 0
        specs = node_layout.simulated(scenario, planner, speedup, others=len(bag))
    elif scenario.fleet_size == 1:
        specs = node_layout.flown(scenario, planner, [texts(*SITL)])
    else:
        addresses = enumerate(given["url"].split(), _whole(given, "system_id"))
        vehicles = [texts(*SITL) | {"url": url, "system_id": k} for k, url in addresses]
        specs = node_layout.flown(scenario, planner, vehicles)
    shared = texts("scenario", "fleet") | {"use_sim_time": sim_time}
    nodes = [spec._replace(parameters=shared | spec.parameters) for spec in (*specs, *bag)]
    layout = None
    if wants_rviz:
        view = View.of(World.of(scenario), scenario.home)
        layout = view.fit(Path(rviz_file).read_text(), node_layout.namespaces(scenario.fleet_size))
    return {"nodes": nodes, "sim_time": sim_time, "rviz_layout": layout}


def _whole(given: dict[str, str], name: str) -> int:
    if not given[name].isdecimal():
        raise BadInputError(f"{name}: should be a whole number, not {given[name]!r:.40}")
    return int(given[name])


def _is_true(text: str) -> bool:
    return text.lower() in ("true", "1")
