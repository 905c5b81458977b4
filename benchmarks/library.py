"""The library: baselines, a user's own functions, an open route, and the check of any flight."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from rho_planner import PlannedFlights, Scenario, evaluate, load_scenario, plan_flights, plan_lap
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.formats.resolved import resolved_files
from rho_planner.model.world import World
from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs

from . import report
from .command import CONFIG, PLAN
from .sorties import yardstick

SEEDS = range(2400, 2405)
MEASURED = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3)
"""


def kinds() -> dict[str, Callable[[int], Scenario]]:
    from best_known import SMALL_PLANE, loggers, over_ground, site
    from grounds import rough
    from loggers import logger_site

    zones = [{"x": 1250, "y": 1250, "radius": 300}, {"x": 500, "y": 1900, "radius": 200}]
    return {
        "Five nodes": lambda seed: site(5, 3000, seed),
        "Forty nodes": lambda seed: site(40, 3000, seed, period=1200),
        "A small plane in wind": lambda seed: site(
            6, 1800, seed, aircraft=SMALL_PLANE, wind={"east": 5}
        ),
        "A multirotor among zones": lambda seed: site(
            6, 2500, seed, aircraft="quadrotor", no_fly=zones
        ),
        "Urban links": lambda seed: site(5, 2000, seed, radio={"environment": "urban"}),
        "Hills": lambda seed: over_ground(rough(np.random.default_rng(seed), 40), seed, radio={}),
        "Sorties, long links": lambda seed: loggers(8, seed),
        "Sorties, real radios": lambda seed: logger_site(
            seed, seed % 2 == 0, count=12, side=1200, radio={"margin_db": 0}
        ),
    }


def run(reference: Path | None) -> None:
    ready_method(needs=Needs.in_flight(heights=True))
    sites = {name: [make(seed) for seed in SEEDS] for name, make in kinds().items()}
    _methods_and_models(sites)
    _zeng_and_zhang()
    _agreement([each for kind in sites.values() for each in kind])
    _an_hour(reference)


def _timed(scenario: Scenario, **options: object) -> tuple[PlannedFlights, float]:
    seconds = []
    for _ in range(2):
        began, planned = time.process_time(), plan_flights(scenario, **options)
        seconds.append(time.process_time() - began)
    return planned, min(seconds)


def _as_functions(scenario: Scenario) -> dict[str, Callable[..., np.ndarray]]:
    world = World.of(scenario)
    channel = replace(world.channel, efficiency=1.0)

    def rate(offsets: np.ndarray, name: str) -> np.ndarray:
        node = np.array(world.names.index(name))
        return channel.capacity(channel.snr_of(offsets + channel.antennas[node], node))

    return {"rate": rate, "power": lambda *motion: scenario.aircraft.power(*motion)}


def _methods_and_models(sites: dict[str, list[Scenario]]) -> None:
    def share(scenario: Scenario, method: str, of: PlannedFlights) -> float:
        try:
            return plan_flights(scenario, method=method).bits_per_joule / of.bits_per_joule
        except (ValueError, RuntimeError):
            return np.nan

    rows = []
    for name, scenarios in sites.items():
        figures = []
        for scenario in scenarios:
            (ours, usual), (own, seconds) = (
                _timed(scenario),
                _timed(scenario, **_as_functions(scenario)),
            )
            baselines = (share(scenario, method, ours) for method in ("circle", "tour", "hover"))
            figures.append([*baselines, own.bits_per_joule / ours.bits_per_joule, seconds / usual])
        *baselines, values, times = np.array(figures).T
        cells = [_median(each) for each in baselines]
        rows.append([name, *cells, f"{values.min():.1%}", f"{times.max():.1f}×"])
    header = (
        "Five sites of",
        "`circle`, median",
        "`tour`",
        "`hover`",
        "As functions, least",
        "Their time, most",
    )
    report.table("library", header, rows)


def _median(shares: np.ndarray) -> str:
    found = shares[np.isfinite(shares)]
    missing = f" ({len(shares) - len(found)} not found)" if len(found) < len(shares) else ""
    return f"{np.median(found):.0%}{missing}" if len(found) else ""


def _zeng_and_zhang() -> None:
    route = load_scenario(CONFIG / "open-route.yaml")
    circle = route.model_copy(update={"start": None, "finish": None, "period": 39.4})
    rows = [
        [name, reported, method, f"{plan_lap(scenario, method=method).bits_per_joule / 1e3:.2f}"]
        for name, scenario, reported, methods in (
            ("Start to finish", route, "62.86", ("fast", "paper", "tour")),
            ("The best circle", circle, "68.56", ("circle",)),
        )
        for method in methods
    ]
    report.table("zeng", ("Flight", "Theirs (kbit/J)", "Method", "Here"), rows)


def _agreement(scenarios: list[Scenario]) -> None:
    rng, scores = np.random.default_rng(0), []
    for scenario in scenarios:
        (route,) = (planned := plan_flights(scenario)).flights
        fixes = np.sort(rng.uniform(0, route.times[-1], int(10 * route.times[-1])))
        noisy = route.plan.at(fixes).position
        exact, noisy = (route.times, route.plan.positions), noisy + rng.normal(0, 2, noisy.shape)
        found = (
            evaluate(scenario, *track) for track in ((*exact, route.shares), exact, (fixes, noisy))
        )
        scores.append(
            [
                (each.bits_per_joule / planned.bits_per_joule - 1, bool(each.faults))
                for each in found
            ]
        )
    names = "Positions and shares", "Positions alone", "A noisy track"
    rows = [
        [
            name,
            len(errors),
            f"{np.median(abs(errors)):.3%}",
            f"{abs(errors).max():.2%}",
            int(faults.sum()),
        ]
        for name, (errors, faults) in zip(names, np.transpose(scores, (1, 2, 0)), strict=True)
    ]
    report.table(
        "check",
        ("Given", "Plans", "Median error", "Greatest", "With a false fault"),
        rows,
    )


def _an_hour(reference: Path | None) -> None:
    from best_known import over_ground, site
    from grounds import rough
    from loggers import changed, logger_site

    origin, usual, rows = {"latitude": 47, "longitude": 8, "elevation": 0}, yardstick(reference), []
    laps = site(40, 1200, SEEDS[0], origin=origin)
    hills = over_ground(rough(np.random.default_rng(0), 40), 0)
    for name, scenario in {
        "Laps": laps,
        "Laps over hills, with diffraction": changed(hills, nodes=laps.nodes, origin=origin),
        "A sortie, with Wi-Fi and its overheads": logger_site(
            SEEDS[0], True, count=40, side=2500, origin=origin
        ),
    }.items():
        plan, times = plan_flights(scenario).flights[0].plan, np.arange(36_000) / 10
        places = plan.at(times % plan.duration).position
        places += np.random.default_rng(0).normal(0, 2, places.shape)
        rows_of_file = np.column_stack(
            [times, LocalFrame(scenario.origin).to_degrees(places[:, :2]), places[:, 2:]]
        )
        with tempfile.TemporaryDirectory() as folder:
            for file, text in resolved_files(scenario, "site.yaml", "site-terrain.asc").items():
                Path(folder, file).write_text(text)
            header = ",".join(("t", "latitude", "longitude", "z")[: rows_of_file.shape[1]])
            np.savetxt(
                Path(folder, "track.csv"), rows_of_file, "%.7f", ",", header=header, comments=""
            )
            command, began = (
                [PLAN[0], "check", "site.yaml", "track.csv", "--out", "out"],
                time.perf_counter(),
            )
            megabytes = float(
                subprocess.check_output([sys.executable, "-c", MEASURED, *command], cwd=folder)
            )
            seconds = time.perf_counter() - began
            assert json.loads(Path(folder, "out/summary.json").read_text())["bits_per_joule"] > 0
        rows.append([name, f"{seconds:.1f} s", f"{seconds / usual:.0%}", f"{megabytes:.0f} MB"])
    report.table("hour", ("Job", "Wall time", "Of the yardstick", "Memory"), rows)
