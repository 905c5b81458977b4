"""How much luck is left in the search. A site that is turned or mirrored is the same problem."""

from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from rho_planner import plan_lap
from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs

from . import report
from .families import KINDS, ORIENTATIONS, UNSEEN, site

SEEDS, LONG = 10, 8


def _shares(kind: str, seed: int) -> list[float]:
    """Of the best of them all: each orientation, and one long search."""
    runs = [*product([1], range(ORIENTATIONS)), (LONG, 1 + seed % (ORIENTATIONS - 1))]
    values = [
        plan_lap(site(kind, seed, turn), effort=effort).bits_per_joule for effort, turn in runs
    ]
    return [value / max(values) for value in values[:-1]]


def run(reference: Path | None) -> None:
    ready_method(needs=Needs.in_flight(heights=False))
    with get_context("spawn").Pool() as pool:
        shares = np.array(pool.starmap(_shares, product(KINDS, range(UNSEEN, UNSEEN + SEEDS)), 1))
    rows = []
    for kind, part in [*zip(KINDS, np.split(shares, len(KINDS)), strict=True), ("all", shares)]:
        rows.append(
            [
                kind,
                f"{part.mean():.2%}",
                f"{part.min():.1%}",
                f"{(part < 0.99).sum()} of {part.size}",
            ]
        )
    header = "Kind", "Mean", "Worst", "Below 99 %"
    report.table("search", header, rows)
