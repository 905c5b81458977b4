"""The planner: a managed node, and an adapter between the topics and the flight loop."""

import time
from collections import deque
from collections.abc import Callable
from math import isnan
from statistics import median
from typing import Any, TypeVar

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Pose, Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.lifecycle import LifecycleNodeMixin, TransitionCallbackReturn
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

from ...flight import commands
from ...flight.commands import Reply
from ...flight.loop import FlightLoop
from ...flight.messages import Fix
from ...flight.revision import Revision
from ...flight.status import bits_per_joule, end_reason, status
from ...flight.tasks.request import Request
from ...missions.length import check_open_route
from ...model.scenario import Scenario
from ...planning.methods import check_modelled, check_names
from ...sim.clock import AHEAD
from ..messages import convert
from .base import INPUT, STREAM, ScenarioNode
from .fleet_link import FleetLink
from .lockstep import Lockstep
from .plan_publisher import PlanPublisher
from .revision_link import RevisionLink
from .scene_publisher import ScenePublisher
from .state_keeper import StateKeeper
from .steering_link import Command, SteeringLink
from .timed_solver import TimedSolver
from .transforms import Transforms

TICK, REPORT = 0.02, 0.25  # s of wall time
PAUSED = 8  # reports in which the clock has not moved
NOTED = 120.0  # s for which a state file that was set aside is named
SAID_AT_ONCE = "no_plan", "clock_paused", "battery_unknown", "state_unsaved"
Value = TypeVar("Value")


class PlannerNode(LifecycleNodeMixin, ScenarioNode):
    """Runs the flight loop, with its solver in another process."""

    def __init__(self) -> None:
        ScenarioNode.__init__(self, "planner_node", scenario_may_change=True)
        LifecycleNodeMixin.__init__(self)
        self._method = self.setting("method", "fast", "fast, paper, paper-warm or a baseline.")
        solver = self.setting("solver", "scs", "scs or clarabel, for the paper method.")
        self._laps = self.setting(
            "laps", 0, "End after this many laps, or go home if there is one; 0 for never."
        )
        about = "After a landing, fetch what is left at once, as if on a full battery."
        self._swaps = self.setting("swap_battery", False, about)
        starts = self.setting("autostart", True, "Configure and activate itself.")
        check_names(self._method, solver)
        check_modelled(self._method, self.scenario)
        check_open_route(self.scenario, self._laps)
        self.check_odom_frame()

        self._state = StateKeeper(self)
        self.scenario = self._state.revision.scenario
        self._loop = loop = FlightLoop(self.scenario, aircraft=self.number)
        loop.timing.clock_rate = 1.0
        loop.progress.laps_wanted = self._laps or loop.progress.laps_wanted
        commands.set_active(loop, False)
        begun = "taking up the mission in state_file" if self._state.is_waiting else "a new mission"
        self._state.restore(loop, self.now)
        self._solver = TimedSolver[Request](self._method, solver, heights=self.axes > 2)
        self._rates: deque[float] = deque(maxlen=PAUSED)
        self._clocks = time.monotonic(), self.now
        self._reported, self._ticked_at = self._milestones, 0.0

        self._lockstep = Lockstep(self, "gn_link")
        self._fleet = FleetLink(self, loop) if self.number else None
        self._plans, self._scene = PlanPublisher(self), ScenePublisher(self, loop)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", STREAM)
        self._subscribe(transforms := Transforms(self))
        revisions = RevisionLink(self, self._state.revision, self._check, self._adopt)
        self._steering = SteeringLink(self, revisions, transforms, self._carry_out)
        self.every(TICK, self._tick)
        self.every(REPORT, self._report)
        # The first rate and the first line of the log are slow, so no callback is left with them.
        loop.orders.site.channel.capacity(np.ones(1))
        self.get_logger().info(f"{len(self.scenario.nodes)} node(s); {begun}")
        if self._state.problem:
            self.get_logger().warning(self._state.problem)
        if starts:
            self.trigger_configure()
            self.trigger_activate()

    def on_activate(self, state: Any) -> Any:
        """Plan from wherever the aircraft now is."""
        commands.set_active(self._loop, True)
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> Any:
        """Publish no more plans. The aircraft flies out the last, and the totals are kept."""
        commands.set_active(self._loop, False)
        self._plans.finish()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_deactivate

    def destroy_node(self) -> Any:
        """Save the progress, and end the solver's process and this node."""
        self._state.save(self._loop, at_once=True)
        self._solver.worker.close()
        self._plans.finish()
        self._scene.finish()
        return super().destroy_node()

    def refuse(self, topic: str, cause: str) -> None:
        """Report a message that cannot be used on /diagnostics."""
        self._loop.diagnostics.note(f"{topic}_rejected", cause, self.now)

    def _subscribe(self, transforms: Transforms) -> None:
        loop, in_map = self._loop, transforms.before

        def listen(
            kind: Any, topic: str, read: Callable[[Any, float], Value], use: Callable[[Value], Any]
        ) -> None:
            self.listen(
                kind, topic, INPUT, read, lambda value: self._state.is_waiting or use(value)
            )

        listen(Float64, "held_airspeed", convert.read_airspeed, loop.observe_held_airspeed)
        listen(Odometry, "odom", in_map(self.with_axes(convert.read_pose)), self._on_pose)
        listen(
            Vector3Stamped,
            "wind",
            in_map(convert.read_wind),
            lambda wind: loop.observe_wind(*wind, self.now),
        )
        listen(
            DiagnosticArray,
            "gn_link",
            convert.read_link_report,
            lambda report: loop.observe_link(report, self.now),
        )
        listen(
            BatteryState, "battery", convert.read_battery, lambda left: loop.observe_battery(*left)
        )

    def _on_pose(self, reading: tuple[Fix, Pose]) -> None:
        fix, pose = reading
        self._loop.observe_fix(fix, self.now)
        if fix is self._loop.estimates.state.fix:
            self._scene.follow(fix, pose.orientation)
        if self.now > self._ticked_at + AHEAD / 4:  # on a fast clock, the timer comes too seldom
            self._tick()
        self._lockstep.took_in(fix.time)

    def _carry_out(self, command: Command) -> Reply:
        """Its answer goes out only once a restart would not undo it."""
        if self._state.is_waiting:
            return Reply(False, "the mission is taken up once /clock is heard")
        if reply := command(self._loop):
            self._state.save(self._loop, at_once=True)
        return reply

    def _check(self, scenario: Scenario) -> None:
        check_modelled(self._method, scenario)
        commands.check_scenario(self._loop, scenario)

    def _adopt(self, revision: Revision) -> None:
        loop = self._loop
        names = {node.name for node in revision.scenario.nodes}
        if gone := [name for name in loop.orders.site.names if name not in names]:
            loop.diagnostics.note("nodes", f"no longer served: {', '.join(gone):.200}", self.now)
        commands.set_scenario(loop, revision.scenario)
        self._state.adopt(revision)
        self._state.save(loop, at_once=True)

    def _tick(self) -> None:
        loop, solver, now = self._loop, self._solver, self.now
        self._ticked_at = now
        if now == 0:  # no /clock yet
            return
        self._state.restore(loop, now)
        if self._state.problem:
            loop.diagnostics.note("state_file", self._state.problem, now, NOTED)
            self._state.problem = None
        for request, answer in (answers := solver.answers(now)):
            loop.deliver(request, answer, now)
        # After an answer the step waits for the next tick, which keeps each of them short.
        if not (answers or solver.has_answer) and (following := loop.step(now)):
            solver.submit(following, now)
        for published in loop.due_plans(now):
            self._plans.publish(published, loop.orders.scenario.altitude, now)
        if self._fleet:
            self._fleet.tick(now)
        may_run_to = solver.may_run_to(is_solving=loop.is_solving)
        self._lockstep.hold_at(min(may_run_to, self._plans.busy_since + AHEAD / 2))
        if self._reported != self._milestones:
            self._publish_diagnostics()
        if self._swaps and loop.needs_another_sortie:
            commands.replan(loop)
        is_over = not loop.orders.airfield and 0 < self._laps <= loop.progress.laps.ended
        if self._fleet:  # the first to end would end the run for all
            is_over = is_over and self._fleet.have_all_flown(self._laps)
        self.finished = is_over and now > loop.progress.laps.changed_at + loop.timing.notice

    @property
    def _milestones(self) -> tuple[int, ...]:
        counter = self._loop.progress.laps
        return counter.current, counter.ended, counter.solves, len(self._loop.progress.landings)

    def _report(self) -> None:
        loop, worker = self._loop, self._solver.worker
        (wall, now), self._clocks = self._clocks, (time.monotonic(), self.now)
        if self.uses_sim_time:
            self._rates.append((self._clocks[1] - now) / (self._clocks[0] - wall) if now else 0.0)
            rate = median([rate for rate in self._rates if rate > 0] or [1.0])
            worker.counts_cpu = in_step = self._lockstep.is_heeded
            timing = loop.timing
            timing.clock_rate, timing.slack = (1.0, AHEAD) if in_step else (max(1.0, rate), 0.0)
        # This node holds the clock for its solver, but only until the answer is in.
        is_held = worker.counts_cpu and loop.is_solving and not self._solver.has_answer
        paused = len(self._rates) == PAUSED and not (any(self._rates) or is_held)
        loop.diagnostics.set(
            "clock_paused", "the clock is paused, or /clock is silent" if paused else None
        )
        loop.diagnostics.set("state_unsaved", self._state.failure)
        self._publish_diagnostics()

    def _publish_diagnostics(self) -> None:
        loop, counter = self._loop, self._loop.progress.laps
        if counter.ended > self._reported[1] and counter.last_lap:
            score = bits_per_joule(loop, counter.last_lap)
            self.get_logger().info(f"lap {counter.ended}: {score:.1f} bit/J")
        if len(loop.progress.landings) > self._reported[3]:
            left = loop.budget.battery_left()
            battery = "" if isnan(left) else f", with {left:.0%} of the battery"
            self.get_logger().info(f"at home{battery}: {end_reason(loop)}")
        self._reported = self._milestones
        self._state.save(loop)
        problems = loop.diagnostics.at(self.now)
        self.say_changes(
            {key: text for key, text in problems.items() if counter.solves or key in SAID_AT_ONCE}
        )
        values = status(loop) | {"solver_ready": self._solver.worker.is_ready}
        name = self.get_fully_qualified_name()
        self._diagnostics.publish(
            convert.diagnostics(self.now, name, values, problems, bool(loop.outbox.failure))
        )


NODE = PlannerNode
