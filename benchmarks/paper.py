"""The paper's own experiments, with both methods."""

from functools import cache
from itertools import product
from pathlib import Path

from matplotlib.figure import Figure

from rho_planner import PlannedLap, load_scenario, plan_lap
from rho_planner.formats.pictures.lap import draw_route
from rho_planner.model.plan import Plan
from rho_planner.model.world import World

from . import report
from .families import site
from .speed import by_paper, timed

METHODS, PERIODS = ("paper", "fast"), (280, 400, 600, 800, 1200)
HORIZONS = {
    "conventional": None,
    "RHO 120/80": (120, 80),
    "RHO 160/80": (160, 80),
    "RHO 120/40": (120, 40),
}


@cache
def lap(method: str, period: int, horizon: str, solver: str = "clarabel") -> PlannedLap:
    window, execute = HORIZONS[horizon] or (period, period)
    scenario = load_scenario(period=period, horizon={"window": window, "execute": execute})
    return (
        timed(scenario)[0] if method == "fast" else plan_lap(scenario, method=method, solver=solver)
    )


def seconds(planned: PlannedLap) -> list[float]:
    return list(planned.summary["window_seconds"])


def _warm_start() -> None:
    rows = []
    for kind in ("airframe", "zones"):
        best = plan_lap(scenario := site(kind, 0)).bits_per_joule
        both = (by_paper(scenario, method) for method in ("paper", "paper-warm"))
        cells = (f"{each.bits_per_joule / best:.1%} in {sum(times):.1f} s" for each, times in both)
        rows.append([kind, *cells])
    report.table("warm", ("Site", "`paper`", "`paper-warm`"), rows)


def run(reference: Path | None) -> None:
    _warm_start()
    rows = []
    for period in (280, 600):
        both = lap("paper", period, "RHO 120/80", "scs"), lap("paper", period, "RHO 120/80")
        rows.append(
            [
                f"paper-{period}",
                *(
                    f"{each.bits_per_joule:.1f} bit/J in {sum(seconds(each)):.1f} s"
                    for each in both
                ),
            ]
        )
    report.table("solvers", ("Scenario", "SCS", "Clarabel"), rows)
    rows = []
    for method, horizon in product(METHODS, HORIZONS):
        planned = lap(method, PERIODS[-1], horizon)
        times = [f"{value:.3g}" for value in (sum(seconds(planned)), *seconds(planned))]
        rows.append([method, horizon, f"{planned.bits_per_joule:.1f}", *[*times, ""][:3]])
    report.table(
        "horizons",
        (
            "Method",
            "Window/execute (s)",
            "bit/J",
            "Lap (s)",
            "First window (s)",
            "Second window (s)",
        ),
        rows,
    )
    _draw_routes()
    _draw_curves()


def _draw_routes() -> None:
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    cases = [
        (period, horizon) for period in (280, 600) for horizon in ("conventional", "RHO 120/80")
    ]
    for row, method in zip(figure.subplots(2, 4), METHODS, strict=True):
        for axes, (period, horizon) in zip(row, cases, strict=True):
            each = lap(method, period, horizon)
            draw_route(
                axes,
                World.of(each.scenario),
                Plan(each.times, each.positions, each.velocities, each.shares),
            )
            axes.margins(0.1)  # or a node's name may run into the title
            axes.set_title(
                f"{method}, {horizon}, T = {period} s\n{each.bits_per_joule:.0f} bit/J", fontsize=10
            )
    report.picture("paper-routes.png", figure)


def _draw_curves() -> None:
    figure = Figure(figsize=(13, 4), layout="constrained")
    quality, *times = figure.subplots(1, 3)
    for method, axes, line in zip(METHODS, times, ("--", "-"), strict=True):
        for k, horizon in enumerate(HORIZONS):
            laps = [lap(method, period, horizon) for period in PERIODS]
            axes.plot(PERIODS, [sum(seconds(each)) for each in laps], "o-", label=horizon)
            if k < 2:
                values = [each.bits_per_joule for each in laps]
                quality.plot(
                    PERIODS,
                    values,
                    line,
                    marker="ox"[k],
                    color=f"C{k}",
                    label=f"{method}, {horizon}",
                )
        axes.set(
            xlabel="T (s)", ylabel="s for a lap", title=f"Computing time, {method} method", ylim=0
        )
        axes.legend(frameon=False)
    quality.set(xlabel="T (s)", ylabel="bit/J", title="Energy efficiency")
    quality.legend(frameon=False)
    report.picture("paper-curves.png", figure)
