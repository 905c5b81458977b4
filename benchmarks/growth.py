"""How time and memory grow with the slots and the nodes."""

import json
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from rho_planner import Scenario, load_scenario, plan_lap
from rho_planner.formats.resolved import dump_scenario
from rho_planner.model.world import World
from rho_planner.planning.methods import ready_method
from rho_planner.planning.solve import solve_first_window
from rho_planner.planning.window import Deadline

from . import report
from .families import UNSEEN, scattered
from .speed import timed

WHOLE_PROCESS = """
import json, sys, rho_planner
summary = rho_planner.plan_lap(rho_planner.load_scenario(sys.argv[1])).summary
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(json.dumps([summary, int(peak[0]) / 1024]))
"""


def costs(keys: dict[str, Any]) -> tuple[float, float, float, float]:
    """Seconds for the first window, for a step of it and for a later window; bytes at the peak."""
    scenario = load_scenario(**keys)
    _, seconds = timed(scenario)
    steps = solve_first_window(
        ready_method(), World.of(scenario).centred()[0], Deadline()
    ).report.steps
    tracemalloc.start()
    plan_lap(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds[0], seconds[0] / steps, median(seconds[1:]), peak


def run(reference: Path | None) -> None:
    pairs = {
        "slots a tenth as long": ({}, {"horizon": {"fine_segment": 3, "coarse_segment": 12}}),
        "period 600 to 6000 s": ({}, {"period": 6000}),
        "5 to 50 nodes": ({}, {"nodes": scattered(50, 3000)}),
        "10 to 100 nodes": ({"nodes": scattered(10, 3000)}, {"nodes": scattered(100, 3000)}),
    }
    rows = [
        [name, *(f"{large / small:.1f}×" for small, large in zip(*map(costs, pair), strict=True))]
        for name, pair in pairs.items()
    ]
    header = "Tenfold change", "First window", "The same, for each step", "Later window", "Memory"
    report.table("growth", header, rows)
    _many_nodes()
    _many_zones()


def _in_own_process(scenario: Scenario) -> tuple[dict[str, Any], float]:
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        print(dump_scenario(scenario), file=file, flush=True)
        return json.loads(subprocess.check_output([sys.executable, "-c", WHOLE_PROCESS, file.name]))


def _many_nodes() -> None:
    rows, first = [], 0.0
    for count, side, period in ((100, 6, 40), (1000, 6, 40), (500, 15, 120)):
        scenario = load_scenario(nodes=scattered(count, 1e3 * side, UNSEEN), period=60 * period)
        runs = [_in_own_process(scenario) for _ in range(3)]
        summary, megabytes = sorted(runs, key=lambda run: sum(run[0]["window_seconds"]))[1]
        seconds = summary["window_seconds"]
        first = first or sum(seconds)
        rows.append([
            f"{count} nodes in a square of {side} km, {period} minutes",
            f"{summary['bits_per_joule'] / summary['upper_bound']:.0%}",
            f"{seconds[0]:.1f} / {median(seconds):.2f}", f"{sum(seconds):.1f}",
            f"{sum(seconds) / first:.1f}×", f"{megabytes:.0f}",
        ])  # fmt: skip
    header = "Site", "Of the bound", "First / median window (s)", "Lap (s)", "Of the first row's"
    report.table("large", (*header, "Whole process (MB)"), rows)


def _many_zones() -> None:
    """Small circles, all over a site of eight nodes or all far from it."""
    rows = []
    for count in (0, 10, 100, 900):
        rng, cells = np.random.default_rng(UNSEEN), list[object]([count])
        places, radii = rng.uniform(-500, 3500, (count, 2)), rng.uniform(10, 30, count)
        for placed in (places, 5 * places + [10_000, 0]):
            zones = [{"x": x, "y": y, "radius": r} for (x, y), r in zip(placed, radii, strict=True)]
            scenario = load_scenario(nodes=scattered(8, 3000, UNSEEN), no_fly=zones)
            cells.append(f"{sum(timed(scenario)[1]):.2f}")
        rows.append(cells)
    report.table("zones", ("Zones", "Among the nodes (s)", "Far away (s)"), rows)
