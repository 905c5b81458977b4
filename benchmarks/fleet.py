"""Fleets: the quality and the cost of the split, its growth, bad days and takeovers."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

from rho_planner import Scenario, load_scenario, plan_flights
from rho_planner.model.world import World
from rho_planner.planning.lap import solve_lap
from rho_planner.planning.methods import ready_method
from rho_planner.processes import on_all_cores

from . import report
from .families import scattered
from .speed import best_known, script

SITES, TAKEOVERS, DAYS = 6, 20, 56


def cpu_seconds(work: Callable[[], object]) -> float:
    """Of this process and its workers."""
    before = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - before


def cost(scenario: Scenario) -> float:
    """CPU time, over that of planning each aircraft's final nodes as a site of their own."""
    site, method = World.of(scenario), ready_method()
    groups = [each["nodes"] for each in plan_flights(scenario).summary["aircraft"]]
    worlds = [site.only(np.isin(site.names, group)) for group in groups]
    return median(
        cpu_seconds(partial(plan_flights, scenario))
        / cpu_seconds(lambda: [solve_lap(method, world) for world in worlds])
        for _ in range(3)
    )


def seeded(aircraft: str, count: int) -> Iterator[Scenario]:
    for seed in range(count):
        rng, size = np.random.default_rng([15, seed]), 2 + seed % 3
        side = 5000 if aircraft == "fixed-wing" else 3000
        places = rng.uniform(0, side, (size * rng.integers(4, 7), 2)).round().tolist()
        yield load_scenario(
            nodes=[{"name": f"gn{k}", "x": x, "y": y} for k, (x, y) in enumerate(places, 1)],
            fleet={"size": size, "separation": side / 50},
            aircraft=aircraft,
            period=600 if aircraft == "fixed-wing" else 400,
            radio={"path_loss_exponent": 2 + 0.6 * (seed % 2)},
        )


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    planning(reference)
    growth()
    takeovers()
    bad_days()


def planning(reference: Path | None) -> None:
    rows = []
    for name in ("fleet-2", "fleet-3") if reference else ():
        scenario = load_scenario(file := reference / "scenarios" / f"{name}.yaml")
        with tempfile.TemporaryDirectory() as folder:
            plan_flights(scenario).save(folder, picture=False)
            plans = sorted(Path(folder).glob("plan-*.csv"))
            value = script(reference / "check_plan.py", file, *plans)["bits_per_joule"]
        rows.append([name, f"{value / best_known(reference)[name]:.1%}", f"{cost(scenario):.1f}×"])
    for aircraft in ("fixed-wing", "quadrotor"):
        costs = list(map(cost, seeded(aircraft, SITES)))
        rows.append(
            [f"{SITES} seeded, {aircraft}", "", f"{max(costs):.1f}× / {median(costs):.1f}×"]
        )
    header = "Scenario", "Of best known", "CPU, of the final laps'"
    report.table("fleets", header, rows)


def growth() -> None:
    rows, first = [], None
    for size in (1, 2, 3, 5, 10):
        nodes = scattered(20 * size, 3000 * np.sqrt(size))
        scenario, began = load_scenario(nodes=nodes, fleet=size, period=900), time.perf_counter()
        cpu = cpu_seconds(partial(plan_flights, scenario))
        wall, first = time.perf_counter() - began, first or cpu
        rows.append([size, len(nodes), f"{wall:.1f}", f"{cpu / size / first:.1f}×"])
    header = "Aircraft", "Nodes", "Wall time (s)", "CPU for each aircraft, of one alone"
    report.table("fleet-growth", header, rows)


def takeovers() -> None:
    from fleets import bits_per_joule_in, last_one_called_home, two_laps_on

    def share(seed: int) -> list[float]:
        rng, has_wings = np.random.default_rng([3, seed]), seed % 2
        side = 3000 if has_wings else 1500
        places = rng.uniform(0, side, (9, 2)).round().tolist()
        three, two = (
            load_scenario(
                nodes=[{"name": f"gn{k}", "x": x, "y": y} for k, (x, y) in enumerate(places, 1)],
                fleet=size,
                aircraft="fixed-wing" if has_wings else "quadrotor",
                period=400 if has_wings else 250,
                home={"x": side / 2, "y": side / 2 * (seed % 4 < 2)},
                radio={"path_loss_exponent": 2.4},
            )
            for size in (3, 2)
        )
        flight, best = last_one_called_home(three, ready_method()), plan_flights(two).bits_per_joule
        after_the_call = two_laps_on(flight)
        flight.until(lambda: flight.members[-1].loop.has_landed, 3000)
        after_the_landing = two_laps_on(flight)
        return [
            bits_per_joule_in(flight, laps) / best for laps in (after_the_call, after_the_landing)
        ]

    shares = np.reshape(list(on_all_cores(share, range(TAKEOVERS))), (-1, 4)).T
    cases = product(("quadrotor", "fixed-wing"), ("the call", "the landing"))
    rows = [
        [
            *case,
            len(own),
            (own == 0).sum(),
            (own < 0.95).sum(),
            f"{own[own > 0].min():.1%}",
            f"{np.median(own):.1%}",
        ]
        for case, own in zip(cases, shares, strict=True)
    ]
    header = "Aircraft", "Two laps after", "Sites", "Scored nothing", "Below 95 %"
    header += "Worst of the others", "Median"
    report.table("takeovers", header, rows)


def bad_days() -> None:
    from fleets import bad_day

    def spare(seed: int) -> tuple[float, float]:
        flight = bad_day(seed, ready_method())
        return float(flight.closest - flight.scenario.separation), flight.scenario.margin

    gaps, margins = np.array(list(on_all_cores(spare, range(DAYS)))).T
    header = "Flights", "Closest, from `separation` (m)", "Closer than `separation` − 2 `margin`"
    row = int(np.isfinite(gaps).sum()), f"{gaps.min():+.1f}", int((gaps < -2 * margins).sum())
    report.table("bad-days", header, [row])
