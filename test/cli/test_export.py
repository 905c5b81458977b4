import json
import shutil

import numpy as np
import pytest
from errands import errand
from support import CONFIG, as_said, invoke, names_in, run

from rho_planner.formats.resolved import dump_scenario

ORIGIN = {"latitude": 47, "longitude": 8}
STORED = CONFIG.parent / "test/released/version_1/whole-sortie"


def export(source, out, *options):
    return invoke("export", source, "--out", out, "--no-picture", *options)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "plan")


@pytest.mark.slow
def test_from_a_bare_csv_to_a_mission(tmp_path):
    assert run("plan", CONFIG / "sensors.csv", "--out", tmp_path).returncode == 0
    before = names_in(tmp_path)
    assert "period.png" in before
    done = run("export", tmp_path, "--out", tmp_path / "plan.waypoints")
    assert "The thinned route gives" in done.stdout
    assert names_in(tmp_path) == before | {
        "plan.waypoints",
        "plan.schedule.csv",
        "plan.mission.png",
    }
    row = (tmp_path / "plan.waypoints").read_text().splitlines()[3].split()
    assert (float(row[8]), float(row[9])) == pytest.approx((46.933, 7.134), abs=0.016)


@pytest.mark.parametrize(
    "keys",
    [
        {"data": 3e8, "battery_energy": "11 Wh"},
        {"data": 0, "battery_energy": "50 Wh", "aircraft": "sitl-plane"},
    ],
)
def test_a_folder_gives_the_missions_of_its_scenario_with_no_search(
    write, tmp_path, monkeypatch, keys
):
    site = write("s.yaml", dump_scenario(errand(origin=ORIGIN, **keys)))
    assert export(site, tmp_path / "one/m.waypoints").exit_code == 0
    assert invoke("plan", site, "--out", tmp_path / "plan", "--no-picture").exit_code == 0
    monkeypatch.delattr("rho_planner.missions.autopilot.room.plan_mission")
    assert export(tmp_path / "plan", tmp_path / "two/m.waypoints").exit_code == 0
    assert names_in(tmp_path / "one") == names_in(tmp_path / "two")
    for file in (tmp_path / "one").glob("*.waypoints"):
        assert file.read_text() == (tmp_path / "two" / file.name).read_text()


def test_a_folder_of_the_first_format_is_exported(folder):
    done = export(folder, folder / "m.plan")
    assert (done.exit_code, "fetches all the data" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "status", "cause"),
    [
        ("resolved-scenario.yaml", "max_speed: 10.0", "max_speed: 6", 1, "above max_speed"),
        ("resolved-scenario.yaml", "240000000.0", "900000000", 1, "it leaves data on b"),
        ("resolved-scenario.yaml", "no_fly: []", "no_fly: [{x: 0, y: 0, radius: 9}]", 1, "no-fly"),
        ("plan.csv", "\n0,0,0,", "\n0,40,0,", 1, "the route jumps"),
        ("plan.csv", "share_b", "share_c", 2, "no node is named 'c'"),
        ("summary.json", '"plan.csv"', '"plan-2.csv"', 2, "lacks plan-2.csv"),
        ("summary.json", '"plan.csv"', '"../plan.csv"', 2, "flights.0.file"),
        ("summary.json", '"flights"', '"faults"', 2, "is not a plan's"),
        ("summary.json", "}", "", 2, "bad JSON"),
    ],
)
def test_an_edited_folder_is_checked_again(folder, name, old, new, status, cause):
    text = (folder / name).read_text()
    (folder / name).write_text(text.replace(old, new))
    done = export(folder, folder / "m.plan")
    assert (done.exit_code, cause in done.output) == (status, True), done.output
    assert not (folder / "m.plan").exists()


@pytest.mark.parametrize("name", ["plan.csv", "summary.json", "resolved-scenario.yaml"])
def test_an_incomplete_folder_is_refused(folder, name):
    (folder / name).unlink()
    done = export(folder, folder / "m.plan")
    assert (done.exit_code, name in done.output) == (2, True)


@pytest.mark.parametrize("option", [("--margin", 5), ("--method", "paper"), ("--effort", 2)])
def test_a_folder_takes_no_option_of_planning(folder, option):
    assert (
        f"{option[0]}: a folder is exported as" in export(folder, folder / "m.plan", *option).output
    )


@pytest.mark.parametrize(("spare", "is_written"), [(1.04, True), (0.96, False)])
def test_a_mission_that_falls_short_of_the_reserve_has_status_1(folder, spare, is_written):
    joules = as_said(export(folder, folder / "first.plan").stdout)[1]
    with (folder / "resolved-scenario.yaml").open("a") as file:
        file.write(f"battery_energy: {spare * joules / 0.8}\n")
    done = export(folder, folder / "m.plan")
    assert (done.exit_code, (folder / "m.plan").exists()) == (1, is_written)
    assert ("flown 10% slow" in done.output) == is_written


@pytest.mark.slow
def test_too_many_items_say_what_to_plan_with(write, tmp_path):
    sites = [(5000 * np.cos(k / 2), 5000 * np.sin(k / 2)) for k in range(12)]
    given = errand(sites, 1e6, origin=ORIGIN, radio={"path_loss_exponent": 4})
    done = export(write("s.yaml", dump_scenario(given)), tmp_path / "m.plan", "--max-items", 12)
    assert (done.exit_code, "plan shorter flights" in done.output) == (1, True)


def test_the_vehicles_parameters_cap_a_saved_plan_and_need_not_be_told_again(folder, write):
    assert "WPNAV_SPEED_DN" in export(folder, folder / "m.plan").stdout
    params = write("v.params", "1\t1\tMPC_XY_VEL_MAX\t4\t9\n1\t1\tMPC_Z_V_AUTO_DN\t1\t9\n")
    done = export(folder, folder / "m.plan", "--params", params)
    mission = json.loads((folder / "m.plan").read_text())["mission"]
    assert (done.exit_code, mission["firmwareType"]) == (0, 12)
    assert max(each["params"][1] for each in mission["items"] if each["command"] == 178) <= 4
    assert ("MPC_ACC_HOR" in done.stdout, "MPC_Z_V_AUTO_DN" in done.stdout) == (True, False)
    other = export(
        folder, folder / "m.plan", "--params", write("a", "WP_SPD 4"), "--autopilot", "px4"
    )
    assert (other.exit_code, "are ArduCopter's" in other.output) == (2, True)


def test_a_fleet_gets_a_mission_each_and_one_map_and_flies_one_at_a_time(tmp_path):
    options = "--fleet", 2, "--aircraft", "quadrotor", "--period", 200, "--home", "46.933,7.134"
    done = run("export", CONFIG / "sensors.csv", *options, "--out", tmp_path / "m.plan")
    assert done.returncode == 0, done.stderr
    assert "uav1, taking off at 0:00" in done.stdout
    assert "must not be in the air together" in done.stdout
    minutes, seconds = done.stdout.split("uav2, taking off at ")[1].split(":")[:2]
    assert 60 * int(minutes) + int(seconds) > as_said(done.stdout)[0]
    one, other = (json.loads((tmp_path / f"m-{k}.plan").read_text())["mission"] for k in (1, 2))
    assert one["plannedHomePosition"] == other["plannedHomePosition"]
    assert one["items"] != other["items"]
    assert all(f"<name>uav{k}</name>" in (tmp_path / "m.kml").read_text() for k in (1, 2))
