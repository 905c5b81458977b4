"""A mission's progress over DDS: through new scenarios, a clock's step and a kill."""

import json
import math
import signal

import numpy as np
import psutil
import pytest
from dds import TIMEOUT
from errands import errand
from outside import Outside
from support import short_lap

from rho_planner.formats.scenario_file import scenario_of_parameter
from rho_planner.model.airfield import Airfield
from rho_planner.model.world import World
from rho_planner.ros.messages import convert

NODES = [
    {"name": "a", "latitude": 47.002, "longitude": 8.001, "data": 4e8},
    {"name": "b", "latitude": 47.004, "longitude": 8.004, "data": 9e8},
]
KEYS = {
    "nodes": NODES,
    "home": {"latitude": 47.0, "longitude": 8.0},
    "aircraft": "quadrotor",
    "altitude": 60,
    "radio": {"path_loss_exponent": 2.6},
    "battery_energy": "20 Wh",
}
MORE = {"nodes": [*NODES, {"name": "c", "latitude": 47.001, "longitude": 8.009, "data": 1e8}]}
ZONE = {"no_fly": [{"latitude": 47.03, "longitude": 8.03, "radius": 50}]}


@pytest.mark.slow
def test_a_recall_outlives_scenarios_a_clock_step_and_a_kill(graph, tmp_path):
    given = scenario_of_parameter(text := json.dumps(KEYS), None)
    airfield = Airfield.of(given, World.of(given))
    outside = Outside(graph, given, scenario=text, state_file=str(tmp_path / "state.json"))
    graph.wait(lambda: graph.figure("joules") > 6000)
    assert graph.figure("bits") > 1e8
    assert graph.figure("energy_to_end") > 100 * graph.figure("time_to_end") > 3000
    for bad, cause in (
        ("", "is empty"),
        (7, "should be a path"),
        ("nodes: [{x: 0}]", "nodes[0].y"),
    ):
        refusal = graph.set_scenario(bad)
        assert (refusal.successful, cause in refusal.reason) == (False, True)
    assert graph.set_scenario(json.dumps(KEYS | MORE)).successful
    graph.wait(lambda: graph.figure("data_left_c") == 1e8)
    assert graph.trigger("return_home").success
    graph.wait_for_phase("Returning")

    def is_as_before(act):
        before, _ = graph.status(), act()
        outside.fly_on(3)
        after = outside.next_status()
        assert (after["phase"], after["recalled"]) == ("Returning", "True")
        assert float(after["data_left"]) <= float(before["data_left"])
        used = float(after["energy_used"]) - float(before["energy_used"])
        assert 0 < used < float(after["energy_used"]) < 1.05 * outside.joules
        fallen = float(before["battery_left"]) - float(after["battery_left"])
        assert fallen == pytest.approx(used / airfield.battery, abs=0.005)

    def step_the_clock_back():
        """It stands still meanwhile: running, it would catch up before a busy planner looked."""
        outside.paused = True
        outside.next_status()
        outside.aircraft.time -= 1
        graph.wait_for_words("clock jumped back")
        outside.paused = False

    is_as_before(lambda: graph.set_scenario(json.dumps(KEYS | MORE | ZONE)))
    is_as_before(step_the_clock_back)
    # It listens on no shared memory, so its successor cannot be deaf there.
    ports = [each.path for each in psutil.Process(outside.planner.pid).open_files()]
    assert not [path for path in ports if "_port" in path and path.endswith("_el")]
    is_as_before(outside.kill_and_restart)
    graph.wait_for_phase("Landed")
    assert abs(outside.aircraft.position - complex(*airfield.place)) < 3
    left = 1 - (outside.joules + airfield.takeoff.joules) / airfield.battery
    assert graph.figure("battery_left") == pytest.approx(left, abs=0.01)
    assert (graph.status()["end_reason"], graph.figure("data_left_c")) == (
        "it was called home",
        1e8,
    )

    plans = len(graph.heard["trajectory"])
    assert graph.set_scenario(json.dumps(KEYS | MORE)).successful
    for service in ("pause", "resume", "return_home"):
        reply = graph.trigger(service)
        assert (reply.success, "has landed" in reply.message) == (False, True)
    outside.fly_on(5)
    assert len(graph.heard["trajectory"]) == plans
    assert graph.trigger("replan").success
    graph.wait_for_phase("Fetching")


def test_with_a_damaged_state_file_it_goes_home_and_says_what_it_cannot_know(graph, tmp_path):
    given, file = errand(data=2e9, battery_energy="30 Wh"), tmp_path / "state.json"
    file.write_text('{"format_version": 1, "sta')
    outside = Outside(graph, given, state_file=str(file))
    outside.aircraft.position = 300 + 200j
    outside.spoil_report = lambda report: None
    graph.wait_for_words("is damaged")
    assert (tmp_path / "state.json.aside-1").read_text().endswith('"sta')
    graph.wait_for_words("the battery is unknown")
    graph.wait_for_phase("Returning")
    assert math.isnan(graph.figure("battery_left"))
    assert not graph.trigger("pause").success


def test_with_no_gn_link_nothing_is_confirmed(graph):
    outside = Outside(graph, errand([(0, 0)], data=2e8))
    outside.spoil_report = lambda report: None
    graph.wait_for_phase("Landed")
    status = graph.status()
    assert (float(status["data_left"]), float(status["bits"])) == (2e8, 0)
    assert "nothing is confirmed" in status["message"]
    assert "has not confirmed" in status["end_reason"]


def test_a_solver_that_stalls_during_a_join_is_tried_again(graph):
    outside = Outside(graph, errand(data=0, period=60, battery_energy="100 Wh"))
    outside.spoil_odom = lambda message: None
    graph.wait_for_phase("Waiting")
    (worker,) = psutil.Process(outside.planner.pid).children()
    worker.send_signal(signal.SIGSTOP)
    outside.spoil_odom, outside.heeds_limit = lambda message: message, False
    graph.wait(lambda: graph.figure("missed_handovers") > 0)
    worker.send_signal(signal.SIGCONT)
    outside.heeds_limit = True
    graph.wait(lambda: graph.status()["phase"] in ("Joining", "Returning", "Landed"))
    assert graph.status()["phase"] == "Joining"


@pytest.mark.slow
def test_a_lap_that_a_new_scenario_cuts_short_does_not_count(graph):
    outside = Outside(graph, short_lap(period=40), laps=1)
    graph.wait(lambda: graph.figure("laps_flown") > 0.02)
    assert graph.set_scenario(graph.file(short_lap(period=30), "other.yaml")).successful
    changed_at = outside.aircraft.time
    graph.wait(lambda: outside.planner.poll() is not None, TIMEOUT)
    assert outside.planner.returncode == 0
    assert outside.aircraft.time > changed_at + 30
    assert np.isclose(graph.figure("laps_flown"), 1, atol=0.3)
    assert (
        convert.read_trajectory(graph.heard["trajectory"][-1], 0).end_time > outside.aircraft.time
    )
