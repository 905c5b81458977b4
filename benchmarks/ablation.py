"""What each part of the fast method earns: each is switched off in turn."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from rho_planner import NoFeasiblePlanError, Scenario, load_scenario, plan_flights
from rho_planner.planning.fast import method
from rho_planner.planning.fast.solver import refine
from rho_planner.planning.fast.starts import search, timed_tours
from rho_planner.planning.methods import ready_method
from rho_planner.planning.report import SolveReport, StageReport
from rho_planner.planning.window import Needs

from . import report
from .families import KINDS, cramped, site

SEEDS = 5
SLIGHT = 0.001  # of bit/J


class Part(NamedTuple):
    stage: str  # in the name of some stage of each solve that uses the part
    switched_off: Callable[[], AbstractContextManager[Any]]


def _without(name: str) -> Callable[[], AbstractContextManager[Any]]:
    return partial(patch.object, search.Search, name, lambda *_: None)


def _setting(module: object, name: str, value: object) -> Callable[[], AbstractContextManager[Any]]:
    return partial(patch.object, module, name, value)


PARTS = {
    "Tours beyond the shortest": Part("tour", lambda: patch.multiple(search, TOURS=1, FEW_TOURS=1)),
    "Tours that are drawn in further": Part("detour", _setting(timed_tours, "SHORTER", ())),
    "Visit sequences": Part("visit sequence", _without("_try_sequences")),
    "Crossovers": Part("crossover", _without("_try_crossovers")),
    "Detours": Part("detour", _without("_try_detours")),
    "Variations": Part("variation", _without("_try_variations")),
    "Shaping without nulls": Part(
        "without nulls", _setting(search.Search, "_shaped", lambda _, points, __: points)
    ),
    "Stiffer limits in the search": Part(
        "stiffness 30", _setting(search, "STIFFNESSES", search.STIFFNESSES[:1])
    ),
    "The search through narrow gaps": Part(
        "narrow", _setting(method, "SEARCHES", method.SEARCHES[:1])
    ),
    "More searches among zones": Part("detour", _setting(search, "ZONED_SEARCHES", 1)),
    "Circles as a last resort": Part(
        "from a circle", _setting(method, "_from_circles", lambda _: iter(()))
    ),
    "The soft stage": Part("soft", _setting(refine, "SOFT", refine.STIFF)),
    "The augmented Lagrangian": Part("augmented", _setting(refine, "ROUNDS", 0)),
}


class Outcome(NamedTuple):
    bits_per_joule: float  # 0 if there is no plan
    steps: int
    stages: set[str]


def _scenarios(reference: Path | None) -> Iterator[Callable[[], Scenario]]:
    from errands import hard_day
    from grounds import random_site

    for file in sorted(reference.glob("scenarios/*.yaml")) if reference else ():
        if not load_scenario(file).fleet:  # whose solves are in other processes
            yield partial(load_scenario, file)
    for seed in range(SEEDS):
        yield from (partial(site, kind, seed) for kind in KINDS)
    for make, count in ((random_site, SEEDS), (hard_day, 2 * SEEDS), (cramped, 3 * SEEDS)):
        yield from (partial(make, seed) for seed in range(count))


def _plan(part: str | None, make: Callable[[], Scenario]) -> Outcome:
    stages, begin = list[StageReport](), SolveReport.begin

    def kept(solve: SolveReport, name: str) -> StageReport:
        stages.append(begin(solve, name))
        return stages[-1]

    with (
        patch.object(SolveReport, "begin", kept),
        PARTS[part].switched_off() if part else nullcontext(),
    ):
        try:
            value = plan_flights(make()).bits_per_joule
        except NoFeasiblePlanError:
            value = 0.0
    return Outcome(value, SolveReport(stages).steps, {stage.name for stage in stages})


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    ready_method(needs=Needs.in_flight(heights=True))
    scenarios, rows = list(_scenarios(reference)), []
    with get_context("fork").Pool() as pool:
        whole = pool.map(partial(_plan, None), scenarios, 1)
        for name, part in PARTS.items():
            used = [
                k
                for k, outcome in enumerate(whole)
                if outcome.bits_per_joule and any(part.stage in stage for stage in outcome.stages)
            ]
            without = pool.map(partial(_plan, name), [scenarios[k] for k in used], 1)
            rows.append([name, len(used), *_effect([whole[k] for k in used], without)])
    header = (
        "Without",
        f"Used in, of {len(whole)}",
        "No plan",
        "Worse / better",
        "Mean / worst",
        "Steps",
    )
    report.table("ablation", header, rows)


def _effect(whole: list[Outcome], without: list[Outcome]) -> list[object]:
    ratios = np.array(
        [b.bits_per_joule / a.bits_per_joule for a, b in zip(whole, without, strict=True)]
    )
    if not len(changes := ratios[ratios > 0] - 1):
        return [len(ratios), "", "", ""]
    return [
        (ratios == 0).sum(),
        f"{(changes < -SLIGHT).sum()} / {(changes > SLIGHT).sum()}",
        f"{changes.mean():+.2%} / {changes.min():+.1%}",
        f"{sum(each.steps for each in without) / sum(each.steps for each in whole):.0%}",
    ]
