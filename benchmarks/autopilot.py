"""Two laps of ArduPlane SITL under the planner, calm and in wind. It flies the tests' own rig."""

import os
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from . import report


def run(reference: Path | None) -> None:
    if not os.environ.get("ARDUPLANE"):
        print("skipped: ARDUPLANE does not name an ArduPlane SITL binary")
        return
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    from dds import Graph
    from sitl import fly_two_laps

    figure, rows = Figure(figsize=(10, 5.2), layout="constrained"), []
    for axes, wind in zip(figure.subplots(1, 2), (0, 5), strict=True):
        with tempfile.TemporaryDirectory() as folder:
            graph = Graph(Path(folder))
            try:
                figures, planned, flown = fly_two_laps(graph, wind)
            finally:
                graph.close()
        *errors, share = figures.values()
        rows.append([wind, *(f"{value:.2f}" for value in errors), f"{share:.1%}"])
        axes.plot(planned.real, planned.imag, color="#E69F00", linewidth=4, label="planned")
        axes.plot(flown.real, flown.imag, color="black", linewidth=0.8, label="flown")
        axes.set(
            aspect="equal",
            xlabel="east (m)",
            ylabel="north (m)",
            title=f"Two laps, west wind of {wind} m/s",
        )
        axes.legend(frameon=False, loc="center")
    header = (
        "Wind (m/s)",
        "Cross-track RMS (m)",
        "Worst (m)",
        "Off the timetable (s)",
        "Lap 2, of planned bit/J",
    )
    report.table("autopilot.md", "sitl", header, rows)
    report.picture("sitl.png", figure)
