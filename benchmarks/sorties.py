"""Sorties: quality and cost, the saving on a plain tour, and flights on hard days."""

import sys
import tempfile
import time
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np

from rho_planner import Scenario, load_scenario, plan_flights, plan_lap, simulate
from rho_planner.model.values import norm
from rho_planner.model.world import World
from rho_planner.planning.geometry.tours import short_paths
from rho_planner.planning.methods import ready_method

from . import report
from .speed import best_known, script

PAGE = "performance.md"
NAMES = ("sortie-quad", "sortie-plane", "sorties-battery")
DAYS, SITES = 200, 10
sys.path.append(str(Path(__file__).parents[1] / "test"))


def run(reference: Path | None) -> None:
    ready_method()
    if reference:
        _given(reference)
    _savings()
    _hard_days()


def _given(reference: Path) -> None:
    rows = []
    for name in NAMES:
        scenario, ratios = load_scenario(file := reference / "scenarios" / f"{name}.yaml"), []
        for _ in range(3):
            began, _, between = time.process_time(), plan_lap(load_scenario()), time.process_time()
            planned = plan_flights(scenario)
            ratios.append((time.process_time() - between) / (between - began))
        with tempfile.TemporaryDirectory() as folder:
            planned.save(folder)
            verdict = script(reference / "check_plan.py", file, *Path(folder).glob("plan*.csv"))
        rows.append([
            name, len(planned.flights),
            f"{verdict['bits_per_joule'] / best_known(reference)[name]:.2%}",
            f"{median(ratios):.1f}×", f"{1 - planned.summary['energy'] / _tour(scenario):.0%}",
        ])  # fmt: skip
    header = "Scenario", "Sorties", "Of best known", "CPU, of paper-600's", "Energy saved"
    report.table(PAGE, "sorties", header, rows)


def _tour(scenario: Scenario) -> float:
    """The joules of the shortest tour, with a hover or the best circle over each node."""
    assert scenario.home
    world, aircraft, home = (
        World.of(scenario),
        scenario.aircraft,
        (scenario.home.x, scenario.home.y),
    )
    stops = np.vstack([home, world.channel.sites, home])
    way = norm(np.diff(stops[short_paths(stops, 6, np.random.default_rng(0))[0]], axis=0)).sum()
    waits = [aircraft.power(1e-3, 0.0) / world.reach.rates(0.0)]
    if aircraft.min_speed:
        waits = [
            aircraft.power(speed, pull) / world.reach.rates(speed**2 / pull)
            for speed in np.linspace(aircraft.min_speed, aircraft.max_speed, 30)
            for pull in aircraft.max_acceleration * np.linspace(0.1, 1, 10)
        ]
    speed = aircraft.range_speed()
    return float(way / speed * aircraft.power(speed, 0.0) + np.min(waits, 0) @ scenario.data)


def _savings() -> None:
    from errands import errand

    rows = []
    for aircraft in ("quadrotor", "sitl-plane"):
        for megabytes in (5, 25, 100):
            saved, extra = [], []
            for seed in range(SITES):
                sites = np.random.default_rng(seed).uniform(0, 1500, (6, 2))
                given = errand(sites, 8e6 * megabytes, aircraft=aircraft)
                saved.append(1 - plan_flights(given).summary["energy"] / _tour(given))
                extra.append(_surprised(given))
            rows.append([
                aircraft, megabytes, f"{min(saved):.0%} / {median(saved):.0%}",
                f"{max(extra):+.1%} / {median(extra):+.1%}",
            ])  # fmt: skip
    header = "Aircraft", "MB on each node", "Energy saved", "A weak node: over a plan that knew"
    report.table(PAGE, "savings", header, rows)


def _surprised(given: Scenario) -> float:
    """The share of energy that it costs not to know that one node is 15 dB weak."""
    weak, *others = given.nodes
    knowing = given.model_copy(
        update={"nodes": (weak.model_copy(update={"gain_db": -15}), *others)}
    )
    truth = given.simulation.model_copy(update={"node_offsets_db": {weak.name: -15}})
    flown = simulate(given.model_copy(update={"simulation": truth})).summary
    assert len(flown["flights"]) == 1
    assert not any(flown["data_left"].values())
    return float(flown["energy"] / plan_flights(knowing).summary["energy"] - 1)


def _hard_day(seed: int) -> tuple[int, float, float, bool]:
    from errands import Homing, hard_day

    summary = Homing(given := hard_day(seed), ready_method()).summary()
    dead, left = {outage.node for outage in given.simulation.outages}, summary.get("data_left", {})
    lacking = any(bits for name, bits in left.items() if name not in dead)
    batteries = [flight["battery_left"] for flight in summary["flights"]]
    return len(batteries), summary["miss"], min(batteries), lacking


def _hard_days() -> None:
    with get_context("spawn").Pool() as pool:
        flights, misses, batteries, lacking = zip(*pool.map(_hard_day, range(DAYS), 1), strict=True)
    header = "Days", "Flights", "Furthest end from home (m)", "Least battery on landing"
    row = DAYS, sum(flights), f"{max(misses):.1f}", f"{min(batteries):.1%}", sum(lacking)
    report.table("sorties.md", "days", (*header, "Days with data left on a live node"), [row])
