"""Sorties: their quality against the hover tour and the best known, and what they cost to plan."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import mean, median

import numpy as np

from rho_planner import PlannedFlights, Scenario, load_scenario, plan_flights, plan_lap
from rho_planner.formats.resolved import dump_scenario
from rho_planner.planning.methods import ready_method
from rho_planner.planning.window import Needs
from rho_planner.processes import on_all_cores

from . import report
from .speed import best_known, by_paper, script

NAMES = ("sortie-quad", "sortie-plane", "sorties-battery")
SITES, REFERENCE_SITES = range(1000, 1040), range(80)
WHOLE_PROCESS = """
import json, resource, sys, rho_planner
rho_planner.plan_flights(rho_planner.load_scenario(sys.argv[1]))
print(json.dumps(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3))
"""
sys.path.append(str(Path(__file__).parents[1] / "test"))


def run(reference: Path | None) -> None:
    ready_method(needs=Needs.in_flight(heights=True))
    _own_sites(reference)
    _many_discs(reference)
    if reference:
        sys.path.append(str(reference))
        _given(reference)
        _field_sites(reference)
        _close_enough(reference)


def yardstick(reference: Path | None) -> float:
    """The seconds of the paper's method on its lap of 600 s."""
    if not reference:
        return sum(by_paper(load_scenario())[1])
    lap = script(reference / "paper_baseline.py", reference / "scenarios/paper-600.yaml")
    return float(sum(lap["window_seconds"]))


def _joules(planned: PlannedFlights, reference: Path | None) -> float:
    """By a judge that shares no code with the planner, and raises if it finds a fault."""
    with tempfile.TemporaryDirectory() as folder:
        planned.save(folder, picture=False)
        files = Path(folder, "resolved-scenario.yaml"), *Path(folder).glob("plan*.csv")
        if reference:
            return float(script(reference / "check_plan.py", *files)["energy"])
        from judge import judged

        return float(planned.scenario.data.sum() / judged(planned.scenario, *files[1:]))


def _own_sites(reference: Path | None) -> None:
    from loggers import awkward_site, logger_site

    awkward = [awkward_site(seed) for seed in SITES]
    kinds = {
        "Multirotor, 3 to 40 loggers": [logger_site(seed) for seed in SITES],
        "The same with overheads": [logger_site(seed, True) for seed in SITES],
        "Multirotor in wind, zones, hills": [s for s in awkward if not s.aircraft.min_speed],
        "Fixed wing in the same": [s for s in awkward if s.aircraft.min_speed],
    }
    sites, rows = [site for kind in kinds.values() for site in kind], []

    def measured(index: int) -> tuple[float, float]:
        began, planned = time.process_time(), plan_flights(sites[index])
        seconds = time.process_time() - began
        return _joules(planned, reference) / planned.summary["hover_energy"], seconds

    found = on_all_cores(measured, range(len(sites)))
    for name, kind in kinds.items():
        ratios, seconds = zip(*(next(found) for _ in kind), strict=True)
        cells = f"{max(ratios):.0%} / {median(ratios):.0%}", f"{max(seconds):.1f}"
        rows.append([name, len(kind), cells[0], f"{cells[1]} / {median(seconds):.1f}"])
    report.table("loggers", ("Sites", "Count", "Of the hover tour's energy", "CPU (s)"), rows)


def _many_discs(reference: Path | None) -> None:
    from loggers import discs

    rng = np.random.default_rng(0)
    site = discs(rng.uniform(-2000, 2000, (499, 2)) @ (1, 1j), rng.uniform(40, 160, 499))
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        print(dump_scenario(site), file=file, flush=True)
        began = time.perf_counter()
        megabytes = json.loads(
            subprocess.check_output([sys.executable, "-c", WHOLE_PROCESS, file.name])
        )
    seconds = time.perf_counter() - began
    row = 499, f"{seconds:.0f}", f"{seconds / yardstick(reference):.1f}×", f"{megabytes:.0f}"
    header = "Discs", "Whole process (s)", "Of the paper's method on paper-600", "Memory (MB)"
    report.table("discs", header, [row])


def _given(reference: Path) -> None:
    rows = []
    for name in NAMES:
        scenario = load_scenario(reference / "scenarios" / f"{name}.yaml")
        began, _, between = time.process_time(), plan_lap(load_scenario()), time.process_time()
        planned = plan_flights(scenario)
        cost = (time.process_time() - between) / (between - began)
        joules, hover = _joules(planned, reference), planned.summary["hover_energy"]
        share = scenario.data.sum() / joules / best_known(reference)[name]
        rows.append(
            [name, len(planned.flights), f"{share:.2%}", f"{cost:.0f}×", f"{joules / hover:.0%}"]
        )
    header = "Scenario", "Sorties", "Of best known", "CPU, of paper-600's", "Of the hover tour's"
    report.table("sorties", header, rows)


def _field_sites(reference: Path) -> None:
    suite, check = import_module("field_sites"), import_module("check_plan").check
    earlier = csv.DictReader((reference / "field-sites.csv").read_text().splitlines())
    limits, rows = {int(row["seed"]): float(row["ratio"]) for row in earlier}, []

    def ratio(job: tuple[int, bool]) -> float:
        site = suite.site(*job)
        joules = _joules(plan_flights(Scenario.model_validate(site)), reference)
        return float(joules / check(site, suite.hover_tour(site))["energy"])

    for overheads in (False, True):
        ratios = list(on_all_cores(ratio, [(seed, overheads) for seed in REFERENCE_SITES]))
        worst = max(each / limits[seed] for seed, each in zip(REFERENCE_SITES, ratios, strict=True))
        rows.append([
            "with" if overheads else "without", len(ratios),
            f"{max(ratios):.0%} / {median(ratios):.0%}", "" if overheads else f"{worst:.1%}",
        ])  # fmt: skip
    header = "Overheads", "Sites", "Of the suite's hover tour", "At worst, of the suite's figure"
    report.table("field-sites", header, rows)


def _close_enough(reference: Path) -> None:
    suite, folder = import_module("close_enough"), reference / "close-enough"
    names = list(suite.read_table(folder))

    def excess(number: int) -> float:
        site, best = suite.scenario_of(folder, names[number])
        rng = np.random.default_rng(number)
        turn = np.exp(2j * np.pi * rng.random())
        for node in site["nodes"]:
            place = complex(node["x"], node["y"]) * turn
            node |= {"x": place.real, "y": place.imag}
        rng.shuffle(site["nodes"])
        _joules(planned := plan_flights(Scenario.model_validate(site)), reference)
        plan = planned.flights[0].plan
        places = plan.at(np.linspace(0, plan.duration, 100_000)).position
        return float(np.hypot(*np.diff(places, axis=0).T).sum() / best - 1)

    found = list(on_all_cores(excess, range(len(names))))
    row = len(found), f"{mean(found):+.1%}", f"{max(found):+.1%}"
    report.table("close-enough", ("Instances", "Mean length", "Worst"), [row])
