"""How well a fit to one log foretells other flights, and what a large log takes to read."""

import json
import logging
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import permutations
from pathlib import Path

import numpy as np
import psutil

from rho_planner.formats.resolved import dump_scenario

from . import report

SEEDS, LARGE = range(100, 104), 200 * 2**20


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    logging.disable()  # the command, run in this process, leaves its handler behind
    with tempfile.TemporaryDirectory() as name:
        _large(Path(name))
        rows = [*_made(Path(name)), *_in_sitl(Path(name))]
    header = "Logs", "Pairs of flights", "Worst error on the route", "From the ground"
    report.table("foretold", header, rows)


def _site(folder: Path) -> Path:
    from autopilot_logs import ORIGIN
    from errands import errand

    (file := folder / "site.yaml").write_text(
        dump_scenario(errand(origin=ORIGIN, home={"x": 0, "y": 0}, altitude=40))
    )
    return file


def _errors(fitted_to: tuple[Path, Path], flown: tuple[Path, Path]) -> list[float]:
    """Each flight is its scenario and its log."""
    import yaml
    from support import invoke

    folder = flown[0].parent
    assert not invoke(
        "fit", fitted_to[0], "--log", fitted_to[1], "--out", folder / "f.yaml"
    ).exit_code
    aircraft = yaml.safe_load((folder / "f.yaml").read_text())["aircraft"]
    keys = yaml.safe_load(flown[0].read_text()) | {"aircraft": aircraft}
    (folder / "other.yaml").write_text(yaml.safe_dump(keys))
    invoke("check", folder / "other.yaml", flown[1], "--out", folder / "check", "--no-picture")
    summary = json.loads((folder / "check/summary.json").read_text())
    return [each["energy"] / each["measured_energy"] - 1 for each in (summary, *summary["flights"])]


def _row(name: str, errors: list[list[float]]) -> list[object]:
    return [name, len(errors), *(f"{each:.1%}" for each in np.abs(errors).max(0))]


def _made(folder: Path) -> list[list[object]]:
    from autopilot_logs import WRITERS, made_flight

    site, rows = _site(folder), []
    for suffix, write in WRITERS.items():
        one, other, errors = folder / f"one.{suffix}", folder / f"other.{suffix}", []
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            wind = rng.uniform(0, 4) * np.exp(2j * np.pi * rng.random())
            one.write_bytes(write(made_flight(seed, wind=wind)))
            other.write_bytes(write(made_flight(seed + 50, rng.uniform(4, 12, 4), holds=5)))
            errors.append(_errors((site, one), (site, other)))
        rows.append(_row(f"Made, `.{suffix}`", errors))
    return rows


def _in_sitl(folder: Path) -> list[list[object]]:
    from dds import Graph
    from sitl_missions import FLIGHTS, fly_site

    rows = []
    for vehicle in ("ArduCopter", "ArduPlane"):
        flights = []
        for sitl, name, site in [each for each in FLIGHTS if each[0].name == vehicle][:3]:
            if sitl.binary:
                (own := folder / name).mkdir()
                try:
                    fly_site(graph := Graph(own), sitl, site())
                finally:
                    graph.close()
                flights.append((own / "site.yaml", next(own.glob("*/logs/*.BIN"))))
        if flights:
            rows.append(
                _row(f"{vehicle} in SITL", [_errors(*pair) for pair in permutations(flights, 2)])
            )
    return rows


def _large(folder: Path) -> None:
    from autopilot_logs import WRITERS, made_flight
    from support import COMMAND

    flight, site, rows = made_flight(0, holds=600), _site(folder), []
    for suffix, write in WRITERS.items():
        bare = len(write(flight))
        filler = round((LARGE - bare) / (len(write(flight, filler=1)) - bare))
        (file := folder / f"large.{suffix}").write_bytes(write(flight, filler=filler))
        command = [COMMAND, "fit", site, "--log", file, "--out", folder / "large.yaml"]
        began, most = time.perf_counter(), 0
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as fit:
            while fit.poll() is None:
                with suppress(psutil.Error):
                    most = max(most, sum(each.memory_info().rss for each in (fit, *fit.children())))
                time.sleep(0.02)
        assert not fit.returncode
        rows.append(
            [f"`.{suffix}`", f"{most / 2**20:.0f} MB", f"{time.perf_counter() - began:.0f} s"]
        )
        file.unlink()
    report.table("large-logs", ("Log", "Memory", "Wall time"), rows)
