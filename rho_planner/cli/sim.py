"""`rho-planner sim`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .options import Folder, Laps, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions

if TYPE_CHECKING:
    from ..api import Flight


def sim(
    scenario: ScenarioOptions,
    out: Folder = Path("out"),
    laps: Laps = None,
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    open_loop: Annotated[bool, Option("--open-loop", help="Fly the first plan unchanged.")] = False,
) -> None:
    """Fly in a repeatable simulation, without ROS: flight.csv, summary.json and flight.png."""
    from ..api import simulate
    from ..formats.terminal import progress_bar

    loaded = scenario.load(out)
    with progress_bar("flying") as progress:
        flight = simulate(
            loaded,
            laps=laps,
            method=method.value,
            solver=solver.value,
            open_loop=open_loop,
            progress=progress,
        )
    save_flight(flight, out)


def save_flight(flight: "Flight", folder: Path) -> None:
    from ..formats.terminal import show_flight

    flight.save(folder)
    show_flight(flight.summary)
    files = [each["file"] for each in flight.summary.get("aircraft", [{"file": "flight.csv"}])]
    print(f"Wrote {', '.join(files)}, summary.json and flight.png to {folder}")
