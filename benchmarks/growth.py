"""How time and memory grow with the slots and the nodes."""

import json
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from rho_planner import load_scenario, plan_lap
from rho_planner.formats.resolved import dump_scenario
from rho_planner.model.world import World
from rho_planner.planning.fast.solver.descent import Descent
from rho_planner.planning.methods import ready_method
from rho_planner.planning.solve import solve_closed_lap
from rho_planner.planning.window import Deadline

from . import report
from .families import scattered
from .speed import PAGE, script, timed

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
    with patch.object(Descent, "step", autospec=True, side_effect=Descent.step) as step:
        solve_closed_lap(ready_method(), World.of(scenario).centred()[0], Deadline())
    tracemalloc.start()
    plan_lap(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds[0], seconds[0] / step.call_count, median(seconds[1:]), peak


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
    report.table(PAGE, "growth", header, rows)
    _large(reference)


def _large(reference: Path | None) -> None:
    sites = {"100 nodes, 6 km square, 40 minutes": (100, 6000, 2400)}
    sites["500 nodes, 15 km square, two hours"] = 500, 15000, 7200
    rows = []
    for name, (count, side, period) in sites.items():
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
            scenario = load_scenario(nodes=scattered(count, side), period=period)
            print(dump_scenario(scenario), file=file, flush=True)
            command = [sys.executable, "-c", WHOLE_PROCESS, file.name]
            summary, megabytes = json.loads(subprocess.check_output(command))
        seconds, outside = summary["window_seconds"], ""
        if reference:
            small = script(reference / "paper_baseline.py", reference / "scenarios/paper-600.yaml")
            outside = f"{sum(seconds) / sum(small['window_seconds']):.1f}×"
        rows.append([
            name, f"{summary['bits_per_joule'] / summary['upper_bound']:.0%}",
            f"{max(seconds):.2f} / {median(seconds):.2f}", f"{sum(seconds):.1f}", outside,
            f"{megabytes:.0f}",
        ])  # fmt: skip
    header = "Site", "Of the bound", "Slowest / median window (s)", "Lap (s)"
    more = "Of the baseline's for paper-600", "Whole process (MB)"
    report.table(PAGE, "large", header + more, rows)
