"""Sorties in flight: the time of a replan, a node that is weak, and hard days."""

import shutil
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

from rho_planner import NoFeasiblePlanError, plan_flights, simulate
from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs
from rho_planner.processes import on_all_cores

from . import report
from .sorties import yardstick

SITES, DAYS = range(1000, 1040), range(1000, 1200)
WEAK_DB = -6


def run(reference: Path | None) -> None:
    ready_method(needs=Needs.in_flight(heights=False))
    _picture()
    _replans(reference)
    _weak_nodes()
    _hard_days()


def _picture() -> None:
    from loggers import logger_site

    with tempfile.TemporaryDirectory() as folder:
        site = logger_site(SITES[0], True, count=40, side=2500, battery_energy="60 Wh")
        plan_flights(site).save(folder)
        shutil.copy(Path(folder, "plan.png"), report.DOCS / "images" / "loggers.png")


def _replans(reference: Path | None) -> None:
    from loggers import logger_site

    usual, rows = yardstick(reference), []
    for overheads in (False, True):
        flights = [simulate(logger_site(seed, overheads, count=40)) for seed in SITES[:4]]
        # The first solve is the choice of the sortie, before the flight.
        seconds = np.concatenate([each.summary["window_seconds"][1:] for each in flights])
        rows.append([
            "with" if overheads else "without", len(seconds),
            *(f"{each:.2f} s, {each / usual:.1%}" for each in (median(seconds), max(seconds))),
        ])  # fmt: skip
    report.table("sortie-replans", ("Overheads", "Replans", "Median", "Slowest"), rows)


def _weak_node(seed: int) -> tuple[float, float, bool]:
    from loggers import changed, logger_site

    site = logger_site(seed, True, simulation={"node_offsets_db": {"gn1": WEAK_DB}})
    planned, flown = plan_flights(site).summary["energy"], simulate(site).summary
    weak = site.nodes[0].model_copy(update={"gain_db": WEAK_DB})
    try:
        knowing = plan_flights(changed(site, nodes=(weak, *site.nodes[1:]))).summary["energy"]
    except NoFeasiblePlanError:
        knowing = np.nan
    return flown["energy"] / planned - 1, flown["energy"] / knowing - 1, flown["worth"] < 1


def _weak_nodes() -> None:
    extra, over_knowing, is_left = np.array(list(on_all_cores(_weak_node, SITES))).T
    cells = [
        f"{np.nanmax(each):+.1%} / {np.nanmedian(each):+.1%}" for each in (extra, over_knowing)
    ]
    row = len(SITES), int(is_left.sum()), cells[0], int((extra > 0.2).sum()), cells[1]
    header = (
        "Sites",
        "With data left",
        "Energy over the plan's",
        "Over 20 %",
        "Over a plan that knew",
    )
    report.table("weak-node", header, [row])


def _hard_day(seed: int) -> tuple[int, float, bool]:
    from loggers import hard_logger_day

    site = hard_logger_day(seed)
    try:
        summary = simulate(site).summary
    except NoFeasiblePlanError as error:
        print(f"day {seed} was given up: {error}", flush=True)
        return 0, 1.0, True
    dead, flights = {outage.node for outage in site.simulation.outages}, summary["flights"]
    is_left = any(bits for name, bits in summary["data_left"].items() if name not in dead)
    least = min(flight["battery_left"] for flight in flights)
    print(f"day {seed}: {len(flights)} flight(s), {least:.1%} left; data left: {is_left}")
    return len(flights), least, is_left


def _hard_days() -> None:
    table_of_days(list(on_all_cores(_hard_day, DAYS)))


def table_of_days(days: list[tuple[int, float, bool]]) -> None:
    flights, least, is_left = np.array(days).T
    row = (
        len(days), int((flights == 0).sum()), int(flights.sum()), f"{least.min():.1%}",
        int((least < 0.18).sum()), int(is_left.sum()),
    )  # fmt: skip
    header = "Days", "Given up", "Flights", "Least battery on landing", "Days under 18 %"
    report.table("days", (*header, "Days with data left on a live node"), [row])
