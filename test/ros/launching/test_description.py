"""The launch files, under the real `ros2 launch` and rviz2."""

import os
import shutil

import pytest
from dds import TIMEOUT
from fleets import PAIRS, fleet
from support import scenario

pytest.importorskip("ros2launch", reason="ROS 2's ros2launch package is not installed")


def launch(graph, *options, prefix=(), given=None):
    file = graph.file(given or scenario())
    command = ["ros2", "launch", "rho_planner", "sim.launch.py", f"scenario:={file}", *options]
    return graph.spawn([*prefix, *command])


def test_a_lap_in_a_namespace(graph):
    files = f"record:={graph.folder / 'bag'}", f"state_file:={graph.folder / 'state'}"
    process = launch(graph, "namespace:=uav7", "rviz:=false", "speedup:=25", "laps:=1", *files)
    assert process.wait(TIMEOUT) == 0
    assert "/uav7/trajectory" in (graph.folder / "bag/metadata.yaml").read_text()
    assert (graph.folder / "state").exists()
    assert "[uav7.planner_node]: lap 1:" in process.log.read_text()


def test_a_fleet_in_a_namespace(graph):
    options = "namespace:=site", "fleet:=2", "rviz:=false", "speedup:=25", "laps:=1"
    process = launch(graph, *options, given=fleet(3, PAIRS[:4], period=60))
    assert process.wait(TIMEOUT) == 0
    assert all(f"[site.uav{k}.planner_node]: lap 1:" in process.log.read_text() for k in (1, 2))


@pytest.mark.skipif(not shutil.which("rviz2"), reason="rviz2 is not installed")
@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="xvfb-run is not installed")
@pytest.mark.parametrize("graph", ["/uav7"], indirect=True)
def test_rviz_opens_the_layout_and_takes_the_markers_the_path_and_the_pose(graph):
    graph.environment["TMPDIR"] = os.fspath(graph.folder)
    process = launch(graph, "namespace:=uav7", "speedup:=10", prefix=["xvfb-run", "-a"])

    def rviz_listens(topic):
        return any(
            "rviz" in one.node_name or "transform_listener" in one.node_name
            for one in graph.node.get_subscriptions_info_by_topic(topic)
        )

    graph.wait(lambda: all(map(rviz_listens, ("/uav7/markers", "/uav7/path", "/tf"))))
    graph.listen("/diagnostics").wait(lambda: graph.figure("laps_flown") > 0.1)
    assert "ERROR" not in process.log.read_text()
