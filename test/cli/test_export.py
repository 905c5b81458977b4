import json

import pytest
from support import CONFIG, run


def test_from_a_bare_csv_to_a_mission(tmp_path):
    assert run("plan", CONFIG / "sensors.csv", "--out", tmp_path).returncode == 0
    assert (tmp_path / "period.png").exists()
    done = run("export", tmp_path / "resolved-scenario.yaml", "--out", tmp_path / "m.waypoints")
    assert "The thinned route gives" in done.stdout
    latitude, longitude = map(
        float, (tmp_path / "m.waypoints").read_text().splitlines()[3].split()[8:10]
    )
    assert (latitude, longitude) == pytest.approx((46.933, 7.134), abs=0.016)


def test_a_fleet_gets_a_mission_each_and_one_map(tmp_path):
    options = "--fleet", 2, "--aircraft", "quadrotor", "--period", 200, "--home", "46.933,7.134"
    done = run("export", CONFIG / "sensors.csv", *options, "--out", tmp_path / "m.plan")
    assert done.returncode == 0, done.stderr
    assert "uav1, taking off at 0:00" in done.stdout
    one, other = (json.loads((tmp_path / f"m-{k}.plan").read_text())["mission"] for k in (1, 2))
    assert one["plannedHomePosition"] == other["plannedHomePosition"]
    assert one["items"] != other["items"]
    assert all(f"<name>uav{k}</name>" in (tmp_path / "m.kml").read_text() for k in (1, 2))
