"""`rho-planner sim`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .options import Folder, Laps, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions

if TYPE_CHECKING:
    from ..api import Flight, Scenario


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
    check_flight_files(loaded, out)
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


def check_flight_files(scenario: "Scenario", folder: Path) -> None:
    """Before the flight, which a refusal afterwards would lose."""
    from ..formats.output import check_not_inputs

    size = scenario.fleet_size
    tracks = [f"flight-{k}.csv" for k in range(1, size + 1)] if size > 1 else ["flight.csv"]
    names = (*tracks, "summary.json", "flight.png")
    check_not_inputs((folder / name for name in names), scenario.provenance.files)


def save_flight(flight: "Flight", folder: Path) -> None:
    from ..formats.results import flight_files
    from ..formats.terminal import show_flight

    flight.save(folder)
    show_flight(flight.summary)
    files = flight_files(flight.summary)
    print(f"Wrote {', '.join(files)}, summary.json and flight.png to {folder}")
