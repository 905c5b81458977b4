"""How time and memory grow with the slots and the nodes."""

import json
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path
from statistics import median
from typing import Any

from rho_planner import load_scenario, plan_lap
from rho_planner.formats.resolved import dump_scenario

from . import report
from .families import scattered
from .speed import PAGE, timed

WHOLE_PROCESS = """
import json, sys, rho_planner
seconds = rho_planner.plan_lap(rho_planner.load_scenario(sys.argv[1])).summary["window_seconds"]
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(json.dumps([seconds, int(peak[0]) / 1024]))
"""


def costs(keys: dict[str, Any]) -> tuple[float, float, float]:
    """Seconds for the first window and for a later one, and bytes at the peak."""
    scenario = load_scenario(**keys)
    _, seconds = timed(scenario)
    tracemalloc.start()
    plan_lap(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds[0], median(seconds[1:]), peak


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
    report.table(PAGE, "growth", ("Tenfold change", "First window", "Later window", "Memory"), rows)

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = {"large-100": reference / "scenarios/large-100.yaml"} if reference else {}
        files["500 nodes, 15 km square, two hours"] = file = Path(folder, "large.yaml")
        file.write_text(dump_scenario(load_scenario(nodes=scattered(500, 15000), period=7200)))
        for name, file in files.items():
            seconds, megabytes = json.loads(
                subprocess.check_output([sys.executable, "-c", WHOLE_PROCESS, file])
            )
            rows.append(
                [
                    name,
                    f"{max(seconds):.2f}",
                    f"{median(seconds):.2f}",
                    f"{sum(seconds):.1f}",
                    f"{megabytes:.0f}",
                ]
            )
    header = "Scenario", "Slowest window (s)", "Median (s)", "Lap (s)", "Whole process (MB)"
    report.table(PAGE, "large", header, rows)
