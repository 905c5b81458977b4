"""`rho-planner launch`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ..errors import BadInputError
from .options import Folder, Laps, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions
from .sim import check_flight_files, save_flight


def launch(
    scenario: ScenarioOptions,
    out: Folder = Path("out"),
    laps: Laps = None,
    speedup: Annotated[float, Option(help="Simulated seconds for each real one.")] = 15,
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    mavlink: Annotated[
        list[str] | None,
        Option(
            metavar="URL", help="Fly an autopilot, as tcp:127.0.0.1:5760; one for each aircraft."
        ),
    ] = None,
    takeoff: Annotated[bool, Option("--takeoff", help="Arm the autopilot and take off.")] = False,
    battery: Annotated[
        bool, Option("--battery", help="Count the autopilot's battery energy.")
    ] = False,
    system_id: Annotated[
        int,
        Option(
            min=1, max=255, help="The autopilot's MAVLink system id; a fleet's count up from it."
        ),
    ] = 1,
) -> None:
    """Fly through the ROS nodes, without needing ros2: the same files as sim."""
    from ..flight.flown import FlownMission
    from ..flight.log import ROW_SPACING, FlightLog
    from ..formats.terminal import progress_bar
    from ..missions.fleet.size import with_those_that_fly
    from ..missions.length import check_length
    from ..model.world import World
    from ..planning.methods import method_for
    from ..ros.launching.launcher import Vehicle, fly

    if not mavlink and (takeoff or battery):
        raise BadInputError("--takeoff and --battery need --mavlink")
    if not 0 < speedup < float("inf"):
        raise BadInputError(f"--speedup: should be a number above 0, not {speedup:g}")
    loaded = scenario.load(out)
    check_flight_files(loaded, out)
    check_length(loaded, laps, ROW_SPACING)
    vehicles = [
        Vehicle(url, system_id + k, takeoff, battery) for k, url in enumerate(mavlink or ())
    ]
    world = World.of(loaded)
    logs = [FlightLog(world) for _ in range(loaded.fleet_size)]
    try:
        with progress_bar("flying") as progress:
            if not vehicles:
                loaded = with_those_that_fly(loaded, method_for(loaded, method.value, solver.value))
            has_ended = fly(
                logs[: loaded.fleet_size],
                loaded,
                laps,
                speedup,
                method.value,
                solver.value,
                vehicles,
                progress,
            )
    finally:
        if any(log.laps() or log.flights() for log in logs):
            save_flight(FlownMission.of(logs, loaded), out)
    if not has_ended:
        raise typer.Exit(130)
