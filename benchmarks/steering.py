"""The node in flight: missions with events in any order, and how soon it answers with 40 nodes."""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs
from rho_planner.processes import on_all_cores

from . import report

MISSIONS, BATCH = 10_000, 100
sys.path.append(str(Path(__file__).parents[1] / "test"))


def run(reference: Path | None) -> None:
    ready_method(needs=Needs.in_flight(heights=False))
    _callbacks()
    _missions()


def _batch(number: int) -> tuple[list[tuple[float, Counter]], int]:
    """Returns each mission's battery on landing and its events, and how many broke a promise."""
    from hypothesis import HealthCheck, Phase, seed, settings
    from hypothesis.stateful import run_state_machine_as_test
    from missions_in_flight import Mission

    Mission.outcomes, broken = [], 0
    while len(Mission.outcomes) < BATCH and broken < BATCH:
        options = settings(
            max_examples=BATCH - len(Mission.outcomes),
            stateful_step_count=10,
            phases=[Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        try:
            machine = seed(f"{number} {len(Mission.outcomes)} {broken}")(lambda: Mission())
            run_state_machine_as_test(machine, settings=options)
        except Exception as error:
            print(f"batch {number}: {error!r:.300}", *getattr(error, "__notes__", ()), sep="\n")
            broken += 1
    print(f"batch {number}: {min(left for left, _ in Mission.outcomes):.1%} left", flush=True)
    return Mission.outcomes[:BATCH], broken


def _missions() -> None:
    batches = list(on_all_cores(_batch, range(MISSIONS // BATCH)))
    left, events = zip(*(each for outcomes, _ in batches for each in outcomes), strict=True)
    print(counts := sum(events, Counter()))
    escapes = counts.pop("escapes", 0)
    row = len(left), counts.total(), counts["zone"], escapes, sum(each[1] for each in batches)
    header = "Missions", "Events", "Zones", "Plans out of a zone", "Promises broken"
    row += f"{min(left):.1%}", int((np.array(left) < 0.18).sum())
    report.table("steered-missions", (*header, "Least battery on landing", "Under 18 %"), [row])


def _callbacks() -> None:
    rows = []
    for job in ("laps", "sortie"):
        command = [sys.executable, "-m", "benchmarks.timed_node", job]
        figures = json.loads(subprocess.check_output(command).splitlines()[-1])
        print(figures)
        (name, slowest), zones = (
            max(figures["slowest"].items(), key=lambda each: each[1]),
            figures["zones"],
        )
        rows.append([
            job, figures["calls"], f"{1e3 * figures['usual']:.1f} ms",
            f"{1e3 * slowest:.0f} ms, {name}", f"{np.median(zones):.2f} s", f"{max(zones):.2f} s",
        ])  # fmt: skip
    header = "Job", "Callbacks", "99th percentile", "Slowest", "A zone's plan: median", "slowest"
    report.table("callbacks", header, rows)
