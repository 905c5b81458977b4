"""`rho-planner plan`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Effort, Folder, Laps, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions


def plan(
    scenario: ScenarioOptions,
    out: Folder = Path("out"),
    laps: Laps = None,
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    time_budget: Annotated[float | None, Option(metavar="S", help="Time for each window.")] = None,
    effort: Effort = 1,
    picture: Annotated[bool, Option(help="Whether to draw the pictures.")] = True,
) -> None:
    """Plan a lap or, from a home, whole flights: plan.csv, summary.json and plan.png."""
    from ..api import plan_flights
    from ..formats.results import plan_files
    from ..formats.terminal import progress_bar, show_plan
    from ..missions.length import check_length

    loaded = scenario.load(out)
    if loaded.home:  # the whole flight is written, with a row for each slot
        check_length(loaded, laps, loaded.horizon.fine_segment / loaded.aircraft.max_speed)
    with progress_bar("planning") as progress:
        planned = plan_flights(
            loaded,
            laps=laps,
            method=method.value,
            solver=solver.value,
            time_budget=time_budget,
            progress=progress,
            effort=effort,
        )
    planned.save(out, picture=picture)
    show_plan(planned.summary)
    *files, last = [*plan_files(planned.summary), "summary.json"] + ["plan.png"] * picture
    print(f"Wrote {', '.join(files)} and {last} to {out}")
