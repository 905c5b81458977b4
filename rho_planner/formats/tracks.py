"""plan.csv and flight.csv: a route and its schedule, row by row."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from ..flight.log import Track
from ..model.plan import Plan
from ..model.values import Array, flat

MOTION = ("t", "x", "y", "vx", "vy", "ax", "ay")
VERTICAL = ("z", "vz", "az")


def table(header: Sequence[str], names: Sequence[str], rows: Array) -> str:
    """Return CSV with a `share_` column for each node; the prefix keeps a name from a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow([*header, *(f"share_{name}" for name in names)])
    for row in rows:
        text.write(",".join([f"{value:.15g}" if value else "0" for value in row.tolist()]) + "\n")
    return text.getvalue()


def _motion(times: Array, *vectors: Array) -> tuple[tuple[str, ...], Array]:
    """The titles and columns of positions, velocities and accelerations."""
    columns = np.column_stack([times, *map(flat, vectors), *(each[:, 2:] for each in vectors)])
    return (*MOTION, *VERTICAL)[: columns.shape[1]], columns


def plan_csv(plan: Plan, names: Sequence[str], *, is_lap: bool = True) -> str:
    """Return the text of plan.csv: a row for each knot."""
    # The last row begins the next lap.
    accelerations, shares = (
        np.vstack([held, is_lap * held[0]]) for held in (plan.accelerations, plan.shares)
    )
    titles, motion = _motion(plan.times, plan.positions, plan.velocities, accelerations)
    return table(titles, names, np.column_stack([motion, shares.round(9)]))


def flight_csv(track: Track, names: Sequence[str]) -> str:
    """Return the text of flight.csv: a row for each sample."""
    titles, motion = _motion(track.times, track.positions, track.velocities, track.accelerations)
    rows = np.column_stack([track.laps, motion.round(6), track.shares.round(8)])
    return table(("lap", *titles), names, rows)
