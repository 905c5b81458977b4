"""`rho-planner plan`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Folder, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions


def plan(
    scenario: ScenarioOptions,
    out: Folder = Path("out"),
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    time_budget: Annotated[float | None, Option(metavar="S", help="Time for each window.")] = None,
) -> None:
    """Plan one lap: plan.csv, summary.json and plan.png."""
    from ..api import plan_lap
    from ..formats.terminal import progress_bar, show_plan

    loaded = scenario.load(out)
    with progress_bar("planning") as progress:
        lap = plan_lap(
            loaded,
            method=method.value,
            solver=solver.value,
            time_budget=time_budget,
            progress=progress,
        )
    lap.save(out)

    show_plan(lap.summary)
    print(f"Wrote plan.csv, summary.json and plan.png to {out}")
