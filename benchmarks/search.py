"""How much luck is left in the search. A site that is turned or mirrored is the same problem."""

from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from rho_planner import plan_lap
from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs

from . import report
from .families import KINDS, ORIENTATIONS, site
from .speed import PAGE

SEEDS, MORE, LONG = 10, 4, 20


def _shares(kind: str, seed: int) -> list[float]:
    """Of the best of them all: each orientation, each with more effort, and one long search."""
    runs = [*product((1, MORE), range(ORIENTATIONS)), (LONG, seed % ORIENTATIONS)]
    values = [
        plan_lap(site(kind, seed, turn), effort=effort).bits_per_joule for effort, turn in runs
    ]
    return [value / max(values) for value in values]


def run(reference: Path | None) -> None:
    ready_method(needs=Needs.in_flight(heights=False))
    with get_context("spawn").Pool() as pool:
        shares = np.array(pool.starmap(_shares, product(KINDS, range(SEEDS)), 1))
    rows = []
    for kind, part in [*zip(KINDS, np.split(shares, len(KINDS)), strict=True), ("all", shares)]:
        cells = [kind]
        for plans in (part[:, :ORIENTATIONS], part[:, ORIENTATIONS:-1]):
            cells += [f"{plans.mean():.2%} / {plans.min():.1%}"]
            cells += [f"{(plans < 0.99).sum()} of {plans.size}"]
        rows.append(cells)
    header = "Kind", "Mean / worst", "Below 99 %", f"With `--effort {MORE}`", "Below 99 %"
    report.table(PAGE, "search", header, rows)
