import sys

import numpy as np
import pytest
from dds import TIMEOUT
from support import CONFIG

from rho_planner.ros.messages import convert


def test_bad_parameters_end_a_node_with_one_line(graph):
    node = graph.start("planner_node", method="magic")
    assert node.wait(TIMEOUT) == 2
    known = "fast, paper, paper-warm, circle, tour or hover"
    assert node.log.read_text() == f"error: method: should be {known}, not 'magic'\n"


def test_a_node_starts_with_a_read_only_home(graph):
    graph.environment |= {"HOME": "/dev/null", "ROS_HOME": "", "ROS_LOG_DIR": ""}
    graph.listen("/diagnostics").start("planner_node")
    graph.wait(lambda: graph.status().get("solver_ready") == "True")


def test_the_parameter_file_holds_the_defaults(graph):
    graph.spawn(
        [
            sys.executable,
            "-m",
            "rho_planner.ros.main",
            "aircraft_node",
            "--ros-args",
            "--params-file",
            CONFIG / "parameters.yaml",
        ]
    )
    fix = convert.read_odometry(graph.listen("odom").wait(lambda: graph.heard["odom"])[0], 0)
    assert np.hypot(*fix.velocity) == pytest.approx(20, abs=1)
