"""Height, terrain and real links: quality and cost, what each is worth, and flights."""

import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import rasterio
from rasterio.transform import from_origin
from rasterio.windows import Window

from rho_planner import NoFeasiblePlanError, Scenario, load_scenario, plan_lap, simulate
from rho_planner.model.values import at_height
from rho_planner.model.world import World

from . import report
from .growth import WHOLE_PROCESS
from .speed import best_known, script, timed

NAMES = ("butte", "alps", "foothills", "whip-antennas", "lte-rates")
SITES = 500
WRONG = {
    "exponent 3": ({}, {"path_loss_exponent": 3}),
    "a dipole's null": ({}, {"gain_by_elevation": "dipole"}),
    "a dipole's null, quadrotor": ({"aircraft": "quadrotor"}, {"gain_by_elevation": "dipole"}),
    "a dipole's null, free height": ({"min_height": 40}, {"gain_by_elevation": "dipole"}),
}


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    if reference:
        with tempfile.TemporaryDirectory() as folder:
            _given(reference, Path(folder))
    _wrong_models()
    _random_sites()
    with tempfile.TemporaryDirectory() as folder:
        _large_rasters(Path(folder))


def _given(reference: Path, folder: Path) -> None:
    from grounds import ground_under
    from support import read_columns

    rows, worth = [], []
    for name in NAMES:
        scenario = load_scenario(file := reference / "scenarios" / f"{name}.yaml")
        (lap, seconds), level = timed(scenario), sum(timed(load_scenario())[1])
        lap.save(folder)
        verdict = script(reference / "check_plan.py", file, folder / "plan.csv")
        (flight := simulate(scenario)).save(folder)
        flown, low = read_columns(folder / "flight.csv"), ""
        if scenario.min_height:
            points = np.column_stack([flown[axis] for axis in "xyz"])[flown["lap"] == 1]
            heights = points[:, 2] - ground_under(scenario, points)
            low = f"{heights.min() - scenario.min_height:+.1f}"
        rows.append([
            name, f"{verdict['bits_per_joule'] / best_known(reference)[name]:.2%}",
            f"{sum(seconds) / level:.1f}×",
            f"{1e3 * median(seconds[1:]):.0f} / {1e3 * max(seconds[1:]):.0f}",
            f"{flight.summary['laps'][0]['bits_per_joule'] / lap.bits_per_joule:.1%}", low,
        ])  # fmt: skip
        ignoring = [_ignoring(scenario, ground=False), _ignoring(scenario, ground=True)]
        worth.append(
            [
                name,
                f"{lap.bits_per_joule:.0f}",
                *(f"{each / lap.bits_per_joule:.0%}" for each in ignoring),
            ]
        )
    header = "Scenario", "Of best known", "CPU, of paper-600's", "Replan: median / slowest (ms)"
    report.table("terrain", (*header, "Flown, of the plan", "Lowest, from min_height (m)"), rows)
    report.table("worth", ("Scenario", "bit/J", "Ignoring both", "Ignoring the links only"), worth)


def _ignoring(scenario: Scenario, *, ground: bool) -> float:
    """Bit/J in the true world of a plan made for the paper's links, and perhaps for flat ground."""
    plain = dict.fromkeys(("gain_by_elevation", "rate_table", "frequency"))
    blind, world = (
        scenario.model_copy(update={"radio": scenario.radio.model_copy(update=plain)}),
        World.of(scenario),
    )
    if ground or not world.height_limits:
        return world.bits_per_joule(world.totals(plan_lap(blind).plan))
    level = dict.fromkeys(("terrain", "min_height", "max_height"))
    scores = []
    for altitude in scenario.heights[0] * np.array([1, 2, 4]):
        plan = plan_lap(blind.model_copy(update=level | {"altitude": altitude})).plan
        z = max(world.height_limits.floor(plan.positions).max(), altitude)
        raised = replace(
            plan, positions=at_height(plan.positions, z), velocities=at_height(plan.velocities, 0)
        )
        scores.append(world.bits_per_joule(world.totals(raised)))
    return max(scores)


def _wrong_models() -> None:
    rows = []
    for name, (keys, truth) in WRONG.items():
        knowing = plan_lap(load_scenario(radio=truth, **keys)).bits_per_joule
        scenario = load_scenario(simulation={"radio": truth}, **keys)
        laps = (
            simulate(scenario, open_loop=True).summary["laps"]
            + simulate(scenario, laps=3).summary["laps"]
        )
        rows.append([name, *(f"{lap['bits_per_joule'] / knowing:.1%}" for lap in laps)])
    report.table("wrong", ("Truth", "Open loop", "Lap 1", "Lap 2", "Lap 3"), rows)


def _random_sites() -> None:
    from grounds import plan_faults, random_site

    breaches = refusals = 0
    for scenario in map(random_site, range(SITES)):
        try:
            breaches += bool(plan_faults(scenario, plan_lap(scenario).plan))
        except NoFeasiblePlanError:
            refusals += 1
    report.table("breaches", ("Sites", "No plan found", "Breaches"), [[SITES, refusals, breaches]])


def _large_rasters(folder: Path) -> None:
    """The same hills round the same site, in ever larger files."""
    nodes, rows = Path(__file__).parents[1] / "config/loggers.csv", []
    keys = {"nodes": str(nodes), "aircraft": "quadrotor", "terrain": "t.tif", "min_height": 40}
    (file := folder / "s.yaml").write_text(json.dumps(keys))
    for side, cell in ((200, 30), (3000, 2), (30_000, 2), (30_000, 1)):
        axis = cell * (np.arange(side) - side / 2)
        place = from_origin(657_400 + axis[0], 5_248_700 - axis[0], cell, cell)
        with rasterio.open(
            folder / "t.tif", "w", "GTiff", side, side, 1, "EPSG:32632", place, "float32"
        ) as raster:
            for row in range(0, side, 200):
                hills = 800 + 60 * np.outer(np.cos(axis[row : row + 200] / 400), np.sin(axis / 300))
                raster.write(hills, 1, window=Window(0, row, side, 200))
        _, peak = json.loads(subprocess.check_output([sys.executable, "-c", WHOLE_PROCESS, file]))
        rows.append([f"{(folder / 't.tif').stat().st_size / 1e6:.1f}", cell, f"{peak:.0f}"])
    report.table("rasters", ("Raster (MB)", "Cell (m)", "Whole process (MB)"), rows)
