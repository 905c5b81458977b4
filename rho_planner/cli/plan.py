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
    from ..formats.summary import plan_files
    from ..formats.terminal import progress_bar, show_plan
    from ..missions.length import check_length, with_checked_laps
    from ..missions.mission import plan_mission
    from ..missions.problem import MissionProblem, Options
    from ..outcomes.planned import planned_flights

    loaded = with_checked_laps(scenario.load(out), laps)
    if loaded.home:  # the whole flight is written, with a row for each slot
        check_length(loaded, laps, loaded.horizon.fine_segment / loaded.aircraft.max_speed)
    with progress_bar("planning") as progress:
        problem = MissionProblem.of(loaded)
        options = Options.of(
            loaded, laps, method.value, solver.value, effort, time_budget, progress
        )
        mission = plan_mission(problem, options)
    (planned := planned_flights(mission)).save(out, picture=picture)
    show_plan(mission)
    files = [*plan_files(planned.summary), "summary.json", *(["plan.png"] if picture else [])]
    print(f"Wrote {', '.join(files[:-1])} and {files[-1]} to {out}")
