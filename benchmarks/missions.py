"""Seeded sites, planned and then exported by the installed command."""

import json
import re
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rho_planner.formats.resolved import dump_scenario

from . import report

SITES = range(3000, 3012)
FAST = 1.1


class Exported(NamedTuple):
    status: int
    items: int
    length: float  # over the plan's
    energy: float
    seconds: float
    judged: float  # the least share of a node's data


def run(reference: Path | None) -> None:
    sys.path += [str(Path(__file__).parents[1] / "test"), str(reference)]
    rows = []
    for autopilot in ("ardupilot", "px4"):
        status, items, *ratios, judged = np.transpose(
            [_exported(seed, autopilot, reference) for seed in SITES]
        )
        rows.append([
            autopilot, len(SITES), np.count_nonzero(status),
            f"{np.median(items):.0f} / {items.max():.0f}",
            *(f"{np.median(each):.2f} / {each.max():.2f}" for each in ratios),
            f"{np.nanmedian(judged):.1%} / {np.nanmin(judged):.1%}" if reference else "not judged",
        ])  # fmt: skip
    header = (
        "Autopilot",
        "Sites",
        "Short",
        "Items",
        "Length, of the plan's",
        "Energy, of the plan's",
    )
    report.table("missions", (*header, "Time, of `plan`'s", "Least data"), rows)


def _exported(seed: int, autopilot: str, reference: Path | None) -> Exported:
    from loggers import logger_site
    from support import as_said
    from support import run as command

    has_overheads = seed // 4 % 3 == 2
    site = logger_site(seed, has_overheads, origin={"latitude": 47, "longitude": 8})
    with tempfile.TemporaryDirectory() as name:
        folder, began = Path(name), time.perf_counter()
        (folder / "site.yaml").write_text(dump_scenario(site))
        command("plan", folder / "site.yaml", "--out", folder).check_returncode()
        between, file = time.perf_counter(), folder / "m.waypoints"
        done = command("export", folder, "--out", file, "--autopilot", autopilot)
        seconds = (time.perf_counter() - between) / (between - began)
        (planned,) = json.loads((folder / "summary.json").read_text())["flights"]
        judged = np.nan
        if reference and not has_overheads:
            judge = import_module("fly_mission")
            keys = judge.check_plan.read_scenario(folder / "resolved-scenario.yaml")
            judged = judge.least_share(keys, *judge.track(keys, file, FAST))
    found = re.search(r"(?s)([\d.]+) km.* in (\d+) items", done.stdout)
    assert found, done.stderr
    length = 1e3 * float(found[1]) / planned["distance"]
    energy = as_said(done.stdout)[1] / planned["energy"]
    print(seed, result := Exported(done.returncode, int(found[2]), length, energy, seconds, judged))
    return result
