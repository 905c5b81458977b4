"""The nodes of the launch files as plain processes, for where there is no `ros2`."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import BadInputError, NoFeasiblePlanError
from ..flight.log import FlightLog
from ..formats.scenario_file import dump_scenario
from ..model.scenario import Scenario
from ..model.world import World
from ..planning.lap import Progress
from ..planning.methods import ready_method
from ..planning.solve import solve_closed_lap
from ..planning.window import Deadline
from ..processes import flag_on_interrupt, start_child
from .main import prepare_ros

GIVE_UP = 120.0  # s without a feasible plan


class Vehicle(NamedTuple):
    url: str
    system_id: int
    takeoff: bool
    battery: bool


def fly(
    scenario: Scenario,
    laps: int,
    speedup: float,
    method: str,
    solver: str,
    vehicle: Vehicle | None,
    progress: Progress,
) -> FlightLog:
    """The log has fewer laps than were asked for only if the user interrupted."""
    prepare_ros()
    nodes: dict[str, dict[str, object]] = {
        "planner_node": {"method": method, "solver": solver},
        "link_node": {},
    }
    if vehicle:
        from ..autopilot.bridge import check_scenario
        from ..autopilot.link import check_url

        check_url(vehicle.url)
        check_scenario(scenario)
        nodes["mavlink_node"] = vehicle._asdict()
    else:
        nodes["aircraft_node"] = {"speedup": float(speedup), "followers": len(nodes) + 1}
    # Before anything flies: compile the solver, and refuse a scenario that has no lap.
    world, planner = World.of(scenario), ready_method()
    if scenario.period == "auto":
        from ..planning.period import choose_period

        scenario = scenario.model_copy(
            update={"period": choose_period(scenario, world, Deadline(), progress).period}
        )
    else:
        solve_closed_lap(planner, world, Deadline(0))
    log = FlightLog(world)
    with _running(scenario, nodes) as processes:
        _record(log, laps, processes, progress, patient=bool(vehicle))
    return log


@contextmanager
def _running(
    scenario: Scenario, nodes: dict[str, dict[str, object]]
) -> Iterator[dict[str, "subprocess.Popen[bytes]"]]:
    processes = {}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.yaml")
        file.write_text(dump_scenario(scenario), encoding="utf-8")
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
    progress: Progress,
    *,
    patient: bool,
) -> None:
    interrupted = flag_on_interrupt()
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from .recorder import Recorder

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    recorder, executor, planned_at = Recorder(log), SingleThreadedExecutor(), 0.0
    executor.add_node(recorder)
    try:
        while not interrupted.is_set():
            executor.spin_once(timeout_sec=0.1)
            status, now = recorder.planner, recorder.reported_until
            done = float(status.get("laps_flown", 0))
            progress(done, laps)
            if done >= laps and now > float(status["lap_since"]):
                return
            if patient or not (reason := status.get("problem_no_plan")):
                planned_at = now
            elif now - planned_at > GIVE_UP:
                raise NoFeasiblePlanError(reason.removeprefix("no feasible plan: "))
            for name, process in processes.items():
                if process.poll() is not None:
                    raise BadInputError(f"{name} ended early, with status {process.returncode}")
    finally:
        recorder.destroy_node()
        rclpy.shutdown()
