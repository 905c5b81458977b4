"""Quality and time against the reference suite: its scenarios, its checker and its baseline."""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any
from unittest.mock import patch

from rho_planner import BadInputError, PlannedLap, Scenario, load_scenario, plan_lap
from rho_planner.formats.resolved import dump_scenario
from rho_planner.planning.fast import search

from . import report
from .families import PAPERS_KINDS, family

PAGE = "performance.md"
FAMILY_SIZE = 4


def timed(scenario: Scenario) -> tuple[PlannedLap, list[float]]:
    """Of three runs, the one with the middle time."""
    laps = sorted(
        (plan_lap(scenario) for _ in range(3)), key=lambda lap: sum(lap.summary["window_seconds"])
    )
    return laps[1], laps[1].summary["window_seconds"]


def script(path: Path, *arguments: Path) -> Any:
    return json.loads(subprocess.check_output([sys.executable, "-B", path, *arguments]))


def best_known(reference: Path) -> dict[str, float]:
    rows = csv.DictReader((reference / "scenarios/best-known.csv").read_text().splitlines())
    return {row["scenario"]: float(row["best_known_bits_per_joule"]) for row in rows}


def run(reference: Path | None) -> None:
    if reference is None:
        print("skipped: these tables need the reference suite")
        return
    with tempfile.TemporaryDirectory() as folder:
        _given(reference, Path(folder))
        _unseen(reference, Path(folder))


def _given(reference: Path, folder: Path) -> None:
    rows, ratios, replans = [], [], []
    for entry in csv.DictReader((reference / "scenarios/best-known.csv").read_text().splitlines()):
        file = reference / "scenarios" / f"{entry['scenario']}.yaml"
        try:
            scenario = load_scenario(file)
        except BadInputError:  # it has keys that the planner does not know
            rows.append([file.stem, "not yet planned", "", "", "", "", ""])
            continue
        if scenario.data is not None:
            continue
        lap, seconds = timed(scenario)
        lap.save(folder)
        value = script(reference / "check_plan.py", file, folder / "plan.csv")["bits_per_joule"]
        row = [
            file.stem,
            f"{value:.1f}",
            f"{value / float(entry['best_known_bits_per_joule']):.2%}",
        ]
        row += [f"{value / lap.summary['upper_bound']:.0%}", f"{sum(seconds):.3f}", "", ""]
        if entry["paper_method_bits_per_joule"]:
            theirs = script(reference / "paper_baseline.py", file)["window_seconds"]
            ratios.append(sum(theirs) / sum(seconds))
            row[-2:] = f"{sum(theirs):.1f}", f"{ratios[-1]:.0f}×"
            ours, later = median(seconds[1:]), median(theirs[1:])
            figures = 1e3 * ours, 1e3 * max(seconds[1:]), 1e3 * later
            replans.append([file.stem, *(f"{ms:.1f}" for ms in figures), f"{later / ours:.0f}×"])
        rows.append(row)
    rows.append(["geometric mean", "", "", "", "", "", f"{geometric_mean(ratios):.0f}×"])
    header = (
        "Scenario",
        "bit/J",
        "Of best known",
        "Of the bound",
        "Lap (s)",
        "Baseline (s)",
        "Faster",
    )
    report.table(PAGE, "laps", header, rows)
    header = "Scenario", "Median (ms)", "Slowest (ms)", "Baseline's median (ms)", "Faster"
    report.table(PAGE, "replans", header, replans)


def _unseen(reference: Path, folder: Path) -> None:
    rows = []
    for kind in PAPERS_KINDS:
        of_long, of_baseline, faster = [], [], []
        for scenario in family(kind, FAMILY_SIZE):
            lap, seconds = timed(scenario)
            (file := folder / "scenario.yaml").write_text(dump_scenario(scenario))
            theirs = script(reference / "paper_baseline.py", file)
            with patch.multiple(
                search, PATIENCE=8 * search.PATIENCE, REDESIGNS=8 * search.REDESIGNS
            ):
                of_long.append(lap.bits_per_joule / plan_lap(scenario).bits_per_joule)
            of_baseline.append(lap.bits_per_joule / theirs["bits_per_joule"])
            faster.append(sum(theirs["window_seconds"]) / sum(seconds))
        rows.append(
            [
                kind,
                f"{min(of_long):.1%} / {median(of_long):.1%}",
                f"{min(of_baseline):.0%} / {median(of_baseline):.0%}",
                f"{min(faster):.0f}× / {median(faster):.0f}×",
            ]
        )
    report.table(
        PAGE,
        "families",
        ("Family", "bit/J of a long search's", "bit/J of the baseline's", "Faster"),
        rows,
    )
