"""Quality and time against the paper's method: this project's own, and the reference suite's."""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from rho_planner import PlannedLap, Scenario, load_scenario, plan_lap

from . import report
from .families import PAPERS_KINDS, family, scattered

PAGE = "performance.md"
FAMILY_SIZE = 3


def timed(scenario: Scenario) -> tuple[PlannedLap, list[float]]:
    """Of three runs, the one with the middle time."""
    laps = sorted(
        (plan_lap(scenario) for _ in range(3)), key=lambda lap: sum(lap.summary["window_seconds"])
    )
    return laps[1], laps[1].summary["window_seconds"]


def by_paper(scenario: Scenario, method: str = "paper") -> tuple[PlannedLap, list[float]]:
    lap = plan_lap(scenario, method=method, solver="clarabel")
    return lap, lap.summary["window_seconds"]


def script(path: Path, *arguments: Path) -> Any:
    return json.loads(subprocess.check_output([sys.executable, "-BWignore", path, *arguments]))


def best_known(reference: Path) -> dict[str, float]:
    rows = csv.DictReader((reference / "scenarios/best-known.csv").read_text().splitlines())
    return {row["scenario"]: float(row["best_known_bits_per_joule"]) for row in rows}


def run(reference: Path | None) -> None:
    _own()
    _families()
    if reference:
        with tempfile.TemporaryDirectory() as folder:
            _given(reference, Path(folder))


def _own() -> None:
    unequal = [
        node | {"weight": 1 + k % 3, "tx_power": 10 ** (k % 2 - 2.5)}
        for k, node in enumerate(scattered(8, 3000))
    ]
    scenarios = {
        "five nodes, 280 s": load_scenario(period=280),
        "five nodes, 600 s": load_scenario(),
        "five nodes, 1200 s": load_scenario(period=1200),
        "path-loss exponent 2.8": load_scenario(radio={"path_loss_exponent": 2.8}),
        "20 nodes, 900 s": load_scenario(nodes=scattered(20, 3000), period=900),
        "eight unequal nodes": load_scenario(nodes=unequal),
    }
    rows, ratios, replans = [], [], []
    for name, scenario in scenarios.items():
        (lap, ours), (other, theirs) = timed(scenario), by_paper(scenario)
        ratios.append(sum(theirs) / sum(ours))
        rows.append([
            name, f"{lap.bits_per_joule:.1f}",
            f"{lap.bits_per_joule / lap.summary['upper_bound']:.0%}",
            f"{other.bits_per_joule:.1f}", f"{sum(ours):.3f}", f"{sum(theirs):.1f}",
            f"{ratios[-1]:.0f}×",
        ])  # fmt: skip
        figures = median(ours[1:]), max(ours[1:]), median(theirs[1:])
        replans.append(
            [name, *(f"{1e3 * s:.1f}" for s in figures), f"{figures[2] / figures[0]:.0f}×"]
        )
    rows.append(["geometric mean", *[""] * 5, f"{geometric_mean(ratios):.0f}×"])
    header = "bit/J", "Of the bound", "`paper` (bit/J)", "Lap (s)", "`paper` (s)", "Faster"
    report.table(PAGE, "laps", ("Scenario", *header), rows)
    header = "Median (ms)", "Slowest (ms)", "`paper`'s median (ms)", "Faster"
    report.table(PAGE, "replans", ("Scenario", *header), replans)


def _families() -> None:
    rows = []
    for kind in PAPERS_KINDS:
        better, faster = [], []
        for scenario in family(kind, FAMILY_SIZE):
            (lap, ours), (other, theirs) = timed(scenario), by_paper(scenario)
            better.append(lap.bits_per_joule / other.bits_per_joule)
            faster.append(sum(theirs) / sum(ours))
        rows.append([
            kind, f"{min(better):.0%} / {median(better):.0%}",
            f"{min(faster):.0f}× / {median(faster):.0f}×",
        ])  # fmt: skip
    report.table(PAGE, "families", ("Kind", "bit/J, of `paper`'s", "Faster"), rows)


def _given(reference: Path, folder: Path) -> None:
    rows, ratios = [], []
    for entry in csv.DictReader((reference / "scenarios/best-known.csv").read_text().splitlines()):
        file = reference / "scenarios" / f"{entry['scenario']}.yaml"
        scenario = load_scenario(file)
        if scenario.data is not None or scenario.fleet:
            continue
        lap, seconds = timed(scenario)
        lap.save(folder, picture=False)
        value = script(reference / "check_plan.py", file, folder / "plan.csv")["bits_per_joule"]
        share = value / float(entry["best_known_bits_per_joule"])
        rows.append([file.stem, f"{value:.1f}", f"{share:.2%}", f"{sum(seconds):.3f}", "", ""])
        if entry["paper_method_bits_per_joule"]:
            theirs = sum(script(reference / "paper_baseline.py", file)["window_seconds"])
            ratios.append(theirs / sum(seconds))
            rows[-1][-2:] = f"{theirs:.1f}", f"{ratios[-1]:.0f}×"
    rows.append(["geometric mean", "", "", "", "", f"{geometric_mean(ratios):.0f}×"])
    header = "Scenario", "bit/J", "Of best known", "Lap (s)", "Baseline (s)", "Faster"
    report.table(PAGE, "reference", header, rows)
