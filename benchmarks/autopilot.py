"""Two laps of each SITL vehicle, calm and in wind. It flies the tests' own rig."""

import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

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
    figure, rows = Figure(figsize=(13, 9), layout="constrained"), []
    for number, sitl in enumerate(ALL, 1):
        axes = figure.add_subplot(2, 3, number)
        for wind in sitl.winds:
            with tempfile.TemporaryDirectory() as folder:
                graph = Graph(Path(folder))
                try:
                    figures, planned, flown = fly_two_laps(graph, sitl, wind)
                finally:
                    graph.close()
            *errors, share = figures.values()
            rows.append([sitl.name, wind, *(f"{value:.2f}" for value in errors), f"{share:.1%}"])
        axes.plot(planned.real, planned.imag, color="#E69F00", linewidth=4, label="planned")
        axes.plot(flown.real, flown.imag, color="black", linewidth=0.8, label="flown")
        title = f"{sitl.name}, west wind of {wind} m/s" if wind else f"{sitl.name}, calm"
        axes.set(aspect="equal", xlabel="east (m)", ylabel="north (m)", title=title)
        axes.legend(frameon=False, loc="center")
    report.table("autopilot.md", "sitl", HEADER, rows)
    report.picture("sitl.png", figure)
