"""How long a user waits at the prompt, against the time to import the libraries."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from . import report

IMPORTS = [sys.executable, "-c", "import numba, scipy.linalg, matplotlib.figure, pydantic"]
PLAN = [str(Path(sys.executable).with_name("rho-planner")), "plan"]
CONFIG = Path(__file__).parents[1] / "config"
RUNS = 5


def _seconds(command: list[str], *, is_first: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if is_first else {})
        began = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - began


def _row(name: str, command: list[str], runs: int = RUNS, *, is_first: bool = False) -> list[str]:
    pairs = [(_seconds(command, is_first=is_first), _seconds(IMPORTS)) for _ in range(runs)]
    seconds, ratios = zip(*((ours, ours / theirs) for ours, theirs in pairs), strict=True)
    return [name, f"{median(seconds):.1f}", f"{median(ratios):.1f}×"]


def run(reference: Path | None) -> None:
    _seconds(PLAN)
    rows = [
        _row("`plan`", PLAN),
        _row("`plan --no-picture`", [*PLAN, "--no-picture"]),
        _row("`plan config/sensors.csv`, choosing the period", [*PLAN, f"{CONFIG}/sensors.csv"]),
    ]
    if reference:
        stations = str(reference.resolve() / "sites/iceland_stations.txt")
        command = [*PLAN, stations, "--aircraft", "quadrotor", "--altitude", "60"]
        rows.append(_row("The same for a quadrotor and 13 stations, of the reference", command))
    rows += [
        _row("The first `plan` after an install", PLAN, 3, is_first=True),
        _row("The same on one core", ["taskset", "-c", "0", *PLAN], 3, is_first=True),
    ]
    report.table("command", ("Command", "Wall time (s)", "Of the imports'"), rows)
