"""ArduPlane SITL under the real nodes, for the tests and the benchmarks."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, CONFIG

from rho_planner import load_scenario, plan_lap
from rho_planner.flight.timeline import Timeline
from rho_planner.ros import convert

BINARY = os.environ.get("ARDUPLANE")
needs_arduplane = pytest.mark.skipif(
    not BINARY, reason="ARDUPLANE does not name an ArduPlane SITL binary"
)
SCENARIO, HOME, SPEEDUP = CONFIG / "sitl-plane.yaml", (-35.363261, 149.165230), 10
URL, SECOND_URL = "tcp:127.0.0.1:5760", "tcp:127.0.0.1:5762"


def start_sitl(graph, wind=0.0):
    """With a west wind, and the stock parameters from the source tree in which it was built."""
    stock = Path(BINARY).resolve().parents[3] / "Tools/autotest/models/plane.parm"
    (parameters := graph.folder / "plane.parm").write_text(
        f"{stock.read_text()}\nSIM_WIND_SPD {wind}\nSIM_WIND_DIR 270\n"
    )
    options = [
        "--model",
        "plane",
        "--speedup",
        SPEEDUP,
        "--wipe",
        "--defaults",
        parameters,
        "--home",
        f"{HOME[0]},{HOME[1]},584,353",
    ]
    return graph.spawn([BINARY, *options], cwd=graph.folder)


def fly_two_laps(graph, wind):
    """The figures of the flight, and rows of where it should have been and where it was."""
    start_sitl(graph, wind)
    graph.listen("odom", "trajectory", "/diagnostics")
    launch = graph.spawn(
        [
            COMMAND,
            "launch",
            SCENARIO,
            "--mavlink",
            URL,
            "--takeoff",
            "--laps",
            2,
            "--out",
            graph.folder,
        ]
    )
    graph.wait(lambda: graph.figure("lap") == 1)
    began = graph.figure("lap_since")
    graph.wait(lambda: launch.poll() is not None, 200)
    assert launch.returncode == 0
    routes = [convert.read_trajectory(message, 0) for message in graph.heard["trajectory"]]
    timeline, rows = Timeline(), []
    for fix in (convert.read_odometry(message, 0) for message in graph.heard["odom"]):
        while routes and routes[0].start_time <= fix.time:
            timeline.add(routes.pop(0))
        if fix.time >= began:
            position, velocity = timeline.at(fix.time).at(fix.time)
            rows.append([complex(*vector) for vector in (position, velocity, fix.position)])
    planned, velocity, flown = np.array(rows).T
    error = (flown - planned) / velocity  # s along the route, and across it
    second = json.loads((graph.folder / "summary.json").read_text())["laps"][1]["bits_per_joule"]
    figures = {
        "cross_track_rms": np.sqrt(np.mean((error.imag * abs(velocity)) ** 2)),
        "cross_track_worst": abs(error.imag * velocity).max(),
        "off_timetable": abs(error.real).max(),
        "share_of_plan": second
        / plan_lap(load_scenario(SCENARIO, wind={"east": wind})).bits_per_joule,
    }
    return figures, planned, flown
