"""The nodes of the launch files as plain processes, for where there is no `ros2`."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import BadInputError
from ..flight.log import FlightLog
from ..formats.output import write_together
from ..formats.resolved import resolved_files
from ..missions.period import resolve_period
from ..model.scenario import Scenario
from ..planning.methods import check_modelled, method_for
from ..planning.solve import solve_closed_lap
from ..planning.window import Deadline
from ..processes import flag_on_interrupt, start_child
from .main import check_ros, started_ros
from .patience import Patience

Report = Callable[[float, float, str], None]  # laps flown, laps wanted, and what it waits for


class Vehicle(NamedTuple):
    url: str
    system_id: int
    takeoff: bool
    battery: bool


def fly(
    log: FlightLog,
    scenario: Scenario,
    laps: int,
    speedup: float,
    method: str,
    solver: str,
    vehicle: Vehicle | None,
    progress: Report,
) -> None:
    """Fill the log, until the laps are flown or the user interrupts. An error leaves it whole."""
    check_ros()
    check_modelled(method, scenario)
    nodes: dict[str, dict[str, object]] = {
        "planner_node": {"method": method, "solver": solver},
        "link_node": {},
    }
    if vehicle:
        from ..autopilot.link import check_url

        check_url(vehicle.url)
        nodes["mavlink_node"] = vehicle._asdict()
    else:
        nodes["aircraft_node"] = {"speedup": float(speedup), "followers": len(nodes) + 1}
    # Before anything flies: compile the solver, and refuse a scenario that has no lap.
    planner = method_for(scenario)
    choice = resolve_period(
        scenario, log.world, Deadline(), lambda done, of: progress(done, of, "")
    )
    if not choice.curve:  # a period that was chosen is known to have a lap
        solve_closed_lap(planner, log.world, Deadline(0))
    scenario = scenario.model_copy(update={"period": choice.period})
    with _running(scenario, nodes) as processes:
        _record(log, laps, processes, progress, has_vehicle=bool(vehicle))


@contextmanager
def _running(
    scenario: Scenario, nodes: dict[str, dict[str, object]]
) -> Iterator[dict[str, "subprocess.Popen[bytes]"]]:
    processes = {}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.yaml")
        write_together(file.parent, {**resolved_files(scenario, file.name, "terrain.asc")})
        try:
            for name, parameters in nodes.items():
                settings = parameters | {"scenario": str(file), "use_sim_time": True}
                arguments = [
                    part
                    for key, value in settings.items()
                    for part in ("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}")
                ]
                processes[name] = start_child(
                    f"{__package__}.main", [name, "--ros-args", *arguments]
                )
            yield processes
        finally:
            for process in processes.values():
                process.terminate()
            end = time.monotonic() + 0.8
            for process in processes.values():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(0.0, end - time.monotonic()))
                process.kill()
                process.wait()


def _record(
    log: FlightLog,
    laps: int,
    processes: dict[str, "subprocess.Popen[bytes]"],
    progress: Report,
    *,
    has_vehicle: bool,
) -> None:
    interrupted, patience = flag_on_interrupt(), Patience()
    from .recorder import Recorder

    with started_ros([], lambda: Recorder(log)) as (recorder, spin):
        while not interrupted.is_set():
            spin()
            planner, now = recorder.planner, recorder.reported_until
            vehicle = recorder.vehicle if has_vehicle else None
            done = float(planner.get("laps_flown", 0))
            if done >= laps and now > float(planner["lap_since"]):
                return
            progress(done, laps, patience.waiting_for(planner, vehicle, now, time.monotonic()))
            for name, process in processes.items():
                if process.poll() is not None:
                    raise BadInputError(f"{name} ended early, with status {process.returncode}")
