"""Field sites from `plan` to the landing, as uploaded missions. It flies the tests' own rig."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from . import report

HEADER = (
    "Vehicle",
    "Site",
    "Items",
    "Loiters, holds",
    "Said",
    "Duration flown",
    "Energy flown",
    "Data",
    "Limits broken",
    "Beyond the scenario's",
)


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    from dds import Graph
    from sitl_missions import FLIGHTS, fly_site

    if missing := {sitl.variable for sitl, *_ in FLIGHTS if not sitl.binary}:
        print(f"skipped: no SITL binary is named by {', '.join(sorted(missing))}")
        return
    rows = []
    for sitl, name, site in FLIGHTS:
        with tempfile.TemporaryDirectory() as folder:
            graph = Graph(Path(folder))
            try:
                flight = fly_site(graph, sitl, site())
            finally:
                graph.close()
        kinds, (seconds, joules) = Counter(item.command for item in flight.items), flight.said
        rows.append(
            [
                sitl.name,
                name,
                len(flight.items),
                f"{kinds[18]}, {kinds[19]}",
                f"{seconds:.0f} s, {joules / 3600:.1f} Wh",
                *(f"{share - 1:+.1%}" for share in flight.flown / flight.said),
                f"{flight.worth:.1%}",
                "; ".join(flight.faults) or "none",
                "; ".join(
                    each.partition(" at t")[0].partition(" above ")[2] for each in flight.harder
                ),
            ]
        )
        print(*rows[-1], sep=" | ", flush=True)
    report.table("missions-in-sitl", HEADER, rows)
