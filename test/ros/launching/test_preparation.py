import json
import subprocess

import yaml
from support import COMMAND, CONFIG

from rho_planner.ros.launching.arguments import COMMON, IN_FLIGHT, SIM, SITL


def prepared(has_autopilots=False, **changes):
    defaults = {name: default for name, (default, _) in (COMMON | IN_FLIGHT | SIM | SITL).items()}
    request = {
        "given": defaults | {"scenario": str(CONFIG / "paper-600.yaml")} | changes,
        "has_autopilots": has_autopilots,
        "rviz_file": str(CONFIG / "planner.rviz"),
    }
    program = COMMAND.with_name("prepare_launch")
    return json.loads(subprocess.check_output([program], input=json.dumps(request), text=True))


def test_a_fleet_gets_its_nodes_and_a_display_for_each_aircraft():
    answer = prepared(fleet="2", speedup="10", record="bag")
    nodes = {(name, namespace): values for name, namespace, values in answer["nodes"]}
    assert len(nodes) == 8
    assert nodes["aircraft_node", "uav1"]["speedup"] == "10"
    assert nodes["aircraft_node", "uav1"]["followers"] == 7
    assert nodes["bag_node", ""]["record"] == "bag"
    assert all(values["use_sim_time"] and values["fleet"] == "2" for values in nodes.values())
    displays = yaml.safe_load(answer["rviz_layout"])["Visualization Manager"]["Displays"]
    assert {"uav1: Flight", "uav2: Flight"} <= {display["Name"] for display in displays}


def test_a_bad_scenario_is_left_to_the_nodes_and_opens_no_rviz():
    answer = prepared(scenario="missing.yaml")
    assert {values["scenario"] for *_, values in answer["nodes"]} == {"missing.yaml"}
    assert answer["rviz_layout"] is None


def test_too_few_autopilots_are_an_error():
    answer = prepared(has_autopilots=True, fleet="2")
    assert answer == {"error": "fleet: 2 aircraft need 2 address(es), not 1"}
