"""Quality and time against the paper's method: this project's own, and the reference suite's."""

import csv
import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np

from rho_planner import PlannedLap, Scenario, load_scenario, plan_lap
from rho_planner.formats.resolved import dump_scenario

from . import report
from .families import PAPERS_KINDS, UNSEEN, site

FAMILY_SIZE = 4


def timed(scenario: Scenario) -> tuple[PlannedLap, list[float]]:
    """Of three runs, the one with the middle time."""
    laps = sorted(
        (plan_lap(scenario) for _ in range(3)), key=lambda lap: sum(lap.summary["window_seconds"])
    )
    return laps[1], laps[1].summary["window_seconds"]


def _before_and_after(before: list[float], scenario: Scenario) -> float:
    """A machine's speed drifts while the yardstick runs, so a lap is timed on both sides of it."""
    return (sum(before) + sum(timed(scenario)[1])) / 2


def by_paper(scenario: Scenario, method: str = "paper") -> tuple[PlannedLap, list[float]]:
    lap = plan_lap(scenario, method=method, solver="clarabel")
    return lap, lap.summary["window_seconds"]


def script(path: Path, *arguments: Path) -> Any:
    return json.loads(subprocess.check_output([sys.executable, "-BWignore", path, *arguments]))


def best_known(reference: Path) -> dict[str, float]:
    rows = csv.DictReader((reference / "scenarios/best-known.csv").read_text().splitlines())
    return {row["scenario"]: float(row["best_known_bits_per_joule"]) for row in rows}


def run(reference: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _unseen(reference, Path(folder))
        if reference:
            _given(reference, Path(folder))
    _speed_changes()


def _yardstick(reference: Path | None, scenario: Scenario, folder: Path) -> tuple[float, float]:
    """The bit/J and the seconds of the paper's method."""
    if not reference:
        lap, seconds = by_paper(scenario)
        return lap.bits_per_joule, sum(seconds)
    (file := folder / "s.yaml").write_text(dump_scenario(scenario))
    lap = script(reference / "paper_baseline.py", file)
    return lap["bits_per_joule"], sum(lap["window_seconds"])


def _unseen(reference: Path | None, folder: Path) -> None:
    ratios: dict[str, list[tuple[float, ...]]] = {"all": []}
    for kind, seed in product(PAPERS_KINDS, range(UNSEEN, UNSEEN + FAMILY_SIZE)):
        lap, seconds = timed(scenario := site(kind, seed))
        value, theirs = _yardstick(reference, scenario, folder)
        ours = _before_and_after(seconds, scenario)
        for name in (kind, "all"):
            each = ours, theirs / ours, lap.bits_per_joule / value
            ratios.setdefault(name, []).append(each)
    rows = []
    for kind in (*PAPERS_KINDS, "all"):
        times, faster, better = zip(*ratios[kind], strict=True)
        rows.append([
            kind, f"{median(times):.2f}", f"{geometric_mean(faster):.0f}× / {min(faster):.0f}×",
            f"{median(better):.0%} / {min(better):.0%}",
        ])  # fmt: skip
    header = "Kind", "Median lap (s)", "Faster: geometric mean / least", "bit/J: median / least"
    report.table("unseen", header, rows)


def _speed_changes() -> None:
    rows = []
    for name, horizon in (("Receding", {}), ("One window", {"window": 600, "execute": 600})):
        lap = plan_lap(load_scenario(horizon=horizon))
        changes = np.diff(np.linalg.norm(lap.velocities, axis=1))
        turns = np.count_nonzero(np.diff(np.sign(changes)))
        rows.append([name, turns, f"{abs(changes).sum():.0f}", f"{lap.bits_per_joule:.1f}"])
    header = "Horizon", "Turns from speeding up to slowing, or back", "All changes (m/s)", "bit/J"
    report.table("throttle", header, rows)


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
            ratios.append(theirs / (ours := _before_and_after(seconds, scenario)))
            rows[-1][-3:] = f"{ours:.3f}", f"{theirs:.1f}", f"{ratios[-1]:.0f}×"
    rows.append(["geometric mean", "", "", "", "", f"{geometric_mean(ratios):.0f}×"])
    header = "Scenario", "bit/J", "Of best known", "Lap (s)", "Baseline (s)", "Faster"
    report.table("reference", header, rows)
