"""The installed command."""

import json
import signal
import subprocess
import time

import pytest
from support import COMMAND, CONFIG, ROOT, assert_flyable, plan_of, read_columns, run

import rho_planner
from rho_planner import load_scenario, plan_lap

NAMES = ["=1+1", 'a, "b"', "$\\frac{x$", "[red]x[/blue]", "_東京 :smile:"]


def test_plan_needs_no_argument(tmp_path):
    done = run("plan", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    summary, columns = (
        json.loads((tmp_path / "out/summary.json").read_text()),
        read_columns(tmp_path / "out/plan.csv"),
    )
    assert list(columns) == [
        "t",
        "x",
        "y",
        "vx",
        "vy",
        "ax",
        "ay",
        *(f"share_gn{k}" for k in range(1, 6)),
    ]
    assert summary["bits_per_joule"] == pytest.approx(summary["common_bits"] / summary["energy"])
    assert len(summary["window_seconds"]) == 7
    assert f"{summary['upper_bound']:.1f}" in done.stdout
    assert (tmp_path / "out/plan.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text_everywhere(write, tmp_path):
    nodes = [{"name": name, "x": 200 * k, "y": 0} for k, name in enumerate(NAMES)]
    done = run(
        "plan", write("s.yaml", json.dumps({"nodes": nodes, "period": 100})), "--out", tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert all(name in done.stdout for name in NAMES)
    assert list(read_columns(tmp_path / "plan.csv"))[7:] == [f"share_{name}" for name in NAMES]
    assert list(json.loads((tmp_path / "summary.json").read_text())["bits"]) == NAMES


@pytest.mark.parametrize(
    ("arguments", "status", "line"),
    [
        (["plan", "missing.yaml"], 2, "error: missing.yaml: No such file or directory"),
        (
            ["sim", "--altitude", "-3"],
            2,
            "error: the example: altitude: should be greater than or equal to 1, not -3.0",
        ),
        (
            ["plan", "--period", "5"],
            1,
            "no feasible plan: the tightest circle takes 10.5 s, and the period is 5 s",
        ),
        (
            ["sim", "--period", "5"],
            1,
            "no feasible plan: the tightest circle takes 10.5 s, and the period is 5 s",
        ),
        (
            ["launch", "--period", "5"],
            1,
            "no feasible plan: the tightest circle takes 10.5 s, and the period is 5 s",
        ),
        (["launch", "--takeoff"], 2, "error: --takeoff and --battery need --mavlink"),
        (
            ["plan", "--out", "out/summary.json/x"],
            2,
            "error: --out: out/summary.json is not a folder",
        ),
        (["export", "--out", "out/m.plan"], 2, "error: origin: needed"),
        (["export", "--out", "out/m.gpx"], 2, "error: --out: m.gpx should end in"),
    ],
)
def test_a_failure_is_one_line_and_leaves_earlier_output(write, tmp_path, arguments, status, line):
    earlier = write("out/summary.json", "earlier")
    done = run(*arguments, cwd=tmp_path)
    assert done.returncode == status
    assert done.stderr.startswith(line)
    assert len(done.stderr.splitlines()) == 1
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]


def test_from_a_bare_csv_to_a_mission(tmp_path):
    assert run("plan", CONFIG / "sensors.csv", "--out", tmp_path).returncode == 0
    assert (tmp_path / "period.png").exists()
    done = run("export", tmp_path / "resolved-scenario.yaml", "--out", tmp_path / "m.waypoints")
    assert "The thinned route gives" in done.stdout
    latitude, longitude = map(
        float, (tmp_path / "m.waypoints").read_text().splitlines()[3].split()[8:10]
    )
    assert (latitude, longitude) == pytest.approx((46.933, 7.134), abs=0.016)


def test_sim(tmp_path):
    done = run("sim", CONFIG / "paper-280.yaml", "--out", tmp_path, "--laps", 2, "--open-loop")
    assert done.returncode == 0
    assert len(json.loads((tmp_path / "summary.json").read_text())["laps"]) == 2
    assert read_columns(tmp_path / "flight.csv")["lap"].max() == 2
    assert (tmp_path / "flight.png").exists()


def test_ctrl_c_in_mid_solve_leaves_no_traceback(tmp_path):
    command = [COMMAND, "plan", "--method", "paper", "--period", "3000"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        time.sleep(6)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=20)[1]
    assert process.returncode == 130


@pytest.mark.parametrize(
    "name", sorted({path.name for path in CONFIG.glob("*.yaml")} - {"parameters.yaml"})
)
def test_every_example_gives_a_plan(name):
    scenario = load_scenario(CONFIG / name)
    assert_flyable(scenario, plan_of(plan_lap(scenario)))


def test_one_version_everywhere():
    version = run("--version").stdout.strip()
    assert version == rho_planner.__version__
    assert f'version="{version}"' in (ROOT / "setup.py").read_text()
    assert f"<version>{version}<" in (ROOT / "package.xml").read_text()
