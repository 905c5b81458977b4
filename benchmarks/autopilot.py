"""Two laps of each SITL vehicle, calm and in wind. It flies the tests' own rig."""

import sys
import tempfile
from pathlib import Path

from . import report

HEADER = (
    "Vehicle",
    "Wind (m/s)",
    "Cross-track RMS (m)",
    "Worst (m)",
    "From the timetable's point, RMS (m)",
    "Height RMS (m)",
    "Most off the timetable (s)",
    "Lap 2, of planned bit/J",
)


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    from dds import Graph
    from sitl import ALL, fly_two_laps

    if missing := {sitl.variable for sitl in ALL if not sitl.binary}:
        print(f"skipped: no SITL binary is named by {', '.join(sorted(missing))}")
        return
    rows = []
    for sitl in ALL:
        for wind in sitl.winds:
            with tempfile.TemporaryDirectory() as folder:
                graph = Graph(Path(folder))
                try:
                    figures, *_ = fly_two_laps(graph, sitl, wind)
                finally:
                    graph.close()
            *errors, share = figures.values()
            rows.append([sitl.name, wind, *(f"{value:.2f}" for value in errors), f"{share:.1%}"])
    report.table("sitl", HEADER, rows)
