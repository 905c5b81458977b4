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
