"""The planner: an adapter between the topics and the flight loop."""

import time
from collections import deque
from math import inf, isnan
from statistics import median
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Pose, Vector3Stamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import SetParametersResult
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory
from visualization_msgs.msg import MarkerArray

from ...errors import BadInputError, NoFeasiblePlanError
from ...flight.loop import FlightLoop
from ...flight.messages import Fix
from ...flight.status import bits_per_joule, status
from ...flight.tasks.answers import Answer
from ...flight.tasks.request import Request
from ...formats.scenario_file import load_scenario
from ...model.airfield import Airfield
from ...model.world import World
from ...planning.methods import check_modelled, check_names
from ...sim.clock import AHEAD
from ..messages import convert
from ..rviz.markers import Scene
from .base import INPUT, LATCHED, STREAM, ScenarioNode
from .fleet_link import FleetLink
from .lockstep import Lockstep
from .worker import Worker

TICK, REPORT = 0.02, 0.25  # s of wall time
PAUSED = 8  # reports in which the clock has not moved


class PlannerNode(ScenarioNode):
    """Runs the flight loop, with its solver in another process."""

    def __init__(self) -> None:
        super().__init__("planner_node", scenario_may_change=True)
        method = self.setting("method", "fast", "fast, paper or paper-warm.")
        solver = self.setting("solver", "scs", "scs or clarabel, for the paper method.")
        self._laps = self.setting(
            "laps", 0, "End after this many laps, or go home if there is one; 0 for never."
        )
        about = "After a landing, fetch what is left at once, as if on a full battery."
        self._swaps = self.setting("swap_battery", False, about)
        check_names(method, solver)
        check_modelled(method, self.scenario)
        self._method = method
        self.check_odom_frame()
        self._loop = loop = FlightLoop(self.scenario, aircraft=self.number)
        loop.timing.clock_rate, loop.progress.laps_wanted = 1.0, self._laps or None
        self._worker, self._scene = (
            Worker(method, solver, self.axes > 2),
            Scene(loop.estimates.learner.world, self.scenario.home, self.number),
        )
        self._terrain_of: Scene | None = None
        self._rates: deque[float] = deque(maxlen=PAUSED)
        self._clocks = time.monotonic(), self.now
        self._reported, self._ticked_at = self._milestones, 0.0
        self._lockstep = Lockstep(self, "gn_link")
        self._fleet = FleetLink(self, loop) if self.number else None
        self._answers: list[tuple[Request, Answer]] = []
        self._asked_at: tuple[float, float] | None = None  # s on the clock, and of the solver's CPU

        self._path = self.create_publisher(Path, "path", LATCHED)
        self._trajectory = self.create_publisher(MultiDOFJointTrajectory, "trajectory", LATCHED)
        self._schedule = self.create_publisher(JointTrajectory, "schedule", LATCHED)
        self._markers = self.create_publisher(MarkerArray, "markers", LATCHED)
        self._terrain = self.create_publisher(MarkerArray, "terrain", LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", STREAM)
        self.listen(
            Float64, "held_airspeed", INPUT, convert.read_airspeed, loop.observe_held_airspeed
        )
        self.listen(Odometry, "odom", INPUT, self.with_axes(convert.read_pose), self._on_pose)
        self.listen(
            Vector3Stamped,
            "wind",
            INPUT,
            convert.read_wind,
            lambda wind: loop.observe_wind(*wind, self.now),
        )
        self.listen(
            DiagnosticArray,
            "gn_link",
            INPUT,
            convert.read_link_report,
            lambda report: loop.observe_link(report, self.now),
        )
        self.listen(
            BatteryState,
            "battery",
            INPUT,
            convert.read_battery,
            lambda left: loop.observe_battery(*left),
        )
        self.create_service(Trigger, "~/replan", self._on_replan)
        self.create_service(Trigger, "~/return_home", self._on_return_home)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.every(TICK, self._tick)
        self.every(REPORT, self._report)

    def destroy_node(self) -> Any:
        """End the solver's process, and this node."""
        self._worker.close()
        return super().destroy_node()

    def refuse(self, topic: str, cause: str) -> None:
        """Report a message that cannot be used on /diagnostics."""
        self._loop.diagnostics.note(f"{topic}_rejected", cause, self.now)

    def _on_pose(self, reading: tuple[Fix, Pose]) -> None:
        fix, pose = reading
        self._loop.observe_fix(fix, self.now)
        if fix is self._loop.estimates.state.fix:
            self._scene.follow(fix, pose.orientation)
        if self.now > self._ticked_at + AHEAD / 4:  # on a fast clock, the timer comes too seldom
            self._tick()
        self._lockstep.took_in(fix.time)

    def _tick(self) -> None:
        loop, now = self._loop, self.now
        self._ticked_at = now
        if now == 0:  # no /clock yet
            return
        may_run_to = self._solve(now)
        for published in loop.due_plans(now):
            altitude = loop.orders.scenario.altitude
            self._trajectory.publish(convert.trajectory(published.plan, altitude))
            self._schedule.publish(convert.schedule(published.schedule))
            self._path.publish(convert.path(published, altitude))
        if self._fleet:
            self._fleet.tick(now)
        self._lockstep.hold_at(may_run_to)
        if self._reported != self._milestones:
            self._publish_diagnostics()
        if self._swaps and loop.needs_another_sortie:
            loop.replan()
        is_over = not loop.orders.airfield and 0 < self._laps <= loop.progress.laps.ended
        if self._fleet:  # the first to end would end the run for all
            is_over = is_over and self._fleet.have_all_flown(self._laps)
        self.finished = is_over and now > loop.progress.laps.changed_at + loop.timing.notice

    @property
    def _milestones(self) -> tuple[int, ...]:
        counter = self._loop.progress.laps
        return counter.current, counter.ended, counter.solves, len(self._loop.progress.landings)

    def _solve(self, now: float) -> float:
        """Pass answers to the loop and requests to the solver. Returns how far the clock may run.

        On a clock that keeps in step, a solve lasts as long as the processor time that it uses.
        """
        loop, worker = self._loop, self._worker
        self._answers += worker.answers()
        if self._answers and self._asked_at and worker.counts_cpu:
            ready_at = self._asked_at[0] + self._answers[-1][1].seconds
            if self._asked_at[0] <= now < ready_at:
                return ready_at + AHEAD / 2
        while self._answers:
            loop.deliver(*self._answers.pop(0), now)
        if request := loop.step(now):
            self._asked_at = now, worker.cpu_seconds
            worker.submit(request)
        if not (loop.is_solving and self._asked_at):
            return inf
        return self._asked_at[0] + worker.cpu_seconds - self._asked_at[1]

    def _report(self) -> None:
        (wall, now), self._clocks = self._clocks, (time.monotonic(), self.now)
        if self.uses_sim_time:
            self._rates.append((self._clocks[1] - now) / (self._clocks[0] - wall) if now else 0.0)
            rate = median([rate for rate in self._rates if rate > 0] or [1.0])
            self._worker.counts_cpu = in_step = self._lockstep.is_heeded
            timing = self._loop.timing
            timing.clock_rate, timing.slack = (1.0, AHEAD) if in_step else (max(1.0, rate), 0.0)
        # This node holds the clock for its solver, but only until the answer is in.
        is_held = self._worker.counts_cpu and self._loop.is_solving and not self._answers
        paused = len(self._rates) == PAUSED and not (any(self._rates) or is_held)
        self._loop.diagnostics.set(
            "clock_paused", "the clock is paused, or /clock is silent" if paused else None
        )
        self._publish_diagnostics()
        if self._markers.get_subscription_count():
            self._markers.publish(self._scene.draw(self._loop))
        if self._terrain.get_subscription_count() and self._terrain_of is not self._scene:
            self._terrain_of = self._scene
            self._terrain.publish(self._scene.draw_terrain())

    def _publish_diagnostics(self) -> None:
        loop, counter = self._loop, self._loop.progress.laps
        if counter.ended > self._reported[1] and counter.last_lap:
            score = bits_per_joule(loop, counter.last_lap)
            self.get_logger().info(f"lap {counter.ended}: {score:.1f} bit/J")
        if len(loop.progress.landings) > self._reported[3]:
            left = loop.budget.battery_left()
            self.get_logger().info(
                "at home" + ("" if isnan(left) else f", with {left:.0%} of the battery")
            )
        self._reported = self._milestones
        problems = loop.diagnostics.at(self.now)
        self.say_changes(
            {
                key: text
                for key, text in problems.items()
                if counter.solves or key == "no_plan" or key == "clock_paused"
            }
        )
        values = status(loop) | {"solver_ready": self._worker.is_ready}
        name = self.get_fully_qualified_name()
        self._diagnostics.publish(
            convert.diagnostics(self.now, name, values, problems, bool(loop.outbox.failure))
        )

    def _on_replan(self, _: Any, response: Any) -> Any:
        self._loop.replan()
        response.success, response.message = True, "replanning"
        return response

    def _on_return_home(self, _: Any, response: Any) -> Any:
        response.success = self._loop.return_home()
        response.message = "going home" if response.success else "the scenario has no home"
        return response

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        for parameter in parameters:
            if parameter.name == "scenario":
                try:
                    check_modelled(self._method, scenario := load_scenario(str(parameter.value)))
                    Airfield.of(scenario, World.of(scenario))
                    if self._fleet or scenario.fleet_size > 1:
                        raise BadInputError("fleet: its scenario cannot be changed in flight")
                except (BadInputError, NoFeasiblePlanError) as error:
                    self.refuse("scenario", f"scenario refused: {error}")
                    return SetParametersResult(successful=False, reason=str(error))
                self.scenario = scenario
                self._loop.set_scenario(scenario)
                self._scene = Scene(self._loop.estimates.learner.world, scenario.home)
        return SetParametersResult(successful=True)


NODE = PlannerNode
