import json
import time

import psutil
import pytest
from dds import TIMEOUT, interrupt
from fleets import PAIRS, fleet
from mavlink_peer import MANUAL, Peer, dialect
from support import COMMAND, read_columns, scenario

from rho_planner import plan_flights, plan_lap


def test_laps_are_flown_as_planned_with_no_gap_though_each_process_is_suspended(graph, tmp_path):
    options = ["--out", tmp_path, "--laps", 2, "--speedup", 25]
    process = graph.spawn([COMMAND, "launch", graph.file(scenario()), *options])
    graph.listen("/diagnostics").wait(lambda: graph.figure("lap") == 1)
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    assert len(family) == 5  # the recorder, three nodes and the solver
    for turn, member in enumerate(family):
        graph.wait(lambda turn=turn: graph.figure("laps_flown") >= turn / 4)
        member.suspend()
        time.sleep(1)
        member.resume()
    assert process.wait(TIMEOUT) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    first, second = summary["laps"]
    assert first["end"] == second["start"]
    assert summary["missed_handovers"] == 0
    planned = plan_lap(scenario()).bits_per_joule
    assert min(first["bits_per_joule"], second["bits_per_joule"]) > 0.98 * planned
    assert len(summary["window_seconds"]) > 6
    assert set(read_columns(tmp_path / "flight.csv")["lap"]) == {0, 1, 2}


@pytest.mark.slow
def test_a_fleet_flies_as_planned_though_its_coordinator_dies(graph, tmp_path):
    given = fleet(sites=PAIRS[:4], period=60)
    process = graph.spawn(
        [COMMAND, "launch", graph.file(given), "--out", tmp_path, "--speedup", 25]
    )
    graph.listen("/uav1/trajectory", "/uav2/trajectory")
    graph.wait(lambda: all(graph.heard.values()))
    family = psutil.Process(process.pid).children()
    next(each for each in family if "coordinator_node" in each.cmdline()).kill()
    assert process.wait(TIMEOUT) == 0
    (lap,) = json.loads((tmp_path / "summary.json").read_text())["laps"]
    assert lap["bits_per_joule"] > 0.97 * plan_flights(given).bits_per_joule


def test_ctrl_c_ends_every_process(graph, tmp_path):
    process = graph.spawn([COMMAND, "launch", "--method", "paper", "--out", tmp_path / "out"])
    graph.listen("/diagnostics").wait(lambda: graph.status().get("solver_ready") == "True")
    assert interrupt(process) == []
    assert process.wait() == 130
    assert not (tmp_path / "out").exists()


def test_a_vehicle_that_cannot_be_flown_ends_the_command_with_its_name(graph, tmp_path):
    peer = Peer(mode=MANUAL, armed=False, kind=dialect.MAV_TYPE_VTOL_TILTROTOR)
    graph.node.create_timer(0.01, peer.step)
    options = ["--mavlink", peer.url, "--takeoff", "--out", tmp_path]
    process = graph.spawn([COMMAND, "launch", graph.file(scenario()), *options])
    graph.wait(lambda: process.poll() is not None)
    peer.close()
    assert (process.returncode, peer.armed) == (2, False)
    assert "error: the vehicle is a MAV_TYPE_VTOL_TILTROTOR" in process.log.read_text()
