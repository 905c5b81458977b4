"""The simulated aircraft: `trajectory` in, `odom` and `wind` out, and `/clock` on request."""

import os
import time

from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from trajectory_msgs.msg import MultiDOFJointTrajectory

from ..errors import BadInputError
from ..sim.aircraft import STEP, SimulatedAircraft
from . import convert
from .base import LATCHED, STREAM, ScenarioNode

MOST_STEPS = 10  # in one tick, so that a speed-up the machine cannot reach starves no callback
FASTEST = 50.0  # times real time; beyond it the other nodes fall behind the messages
LEAP = 60.0  # s; a clock that moves further has been set


class AircraftNode(ScenarioNode):
    def __init__(self) -> None:
        super().__init__("aircraft_node")
        about = (
            "Above 0, publish /clock at this multiple of real time; at 0, follow the node's clock."
        )
        self._speedup = self.setting("speedup", 0.0, about)
        if not self._speedup >= 0:
            raise BadInputError(f"speedup: should be 0 or more, not {self._speedup:g}")
        if self._speedup > FASTEST:
            self.get_logger().warning(
                f"speedup is held to {FASTEST:g}; `rho-planner sim` is faster"
            )
            self._speedup = FASTEST
        if self._speedup > 1:
            os.nice(10)  # on a busy machine the clock then slows, and the other nodes keep up
        self._steps, self._stride = 0, 1 if self._speedup <= 20 else 2
        self._aircraft = SimulatedAircraft(self.scenario, 0.0 if self._speedup else self.now)
        self._wall, self._due = time.monotonic(), 0.0
        self._odom = self.create_publisher(Odometry, "odom", STREAM)
        self._wind = self.create_publisher(Vector3Stamped, "wind", STREAM)
        self._clock_out = self.create_publisher(Clock, "/clock", 10) if self._speedup else None
        self.listen(
            MultiDOFJointTrajectory,
            "trajectory",
            LATCHED,
            convert.read_trajectory,
            lambda route: self._aircraft.routes.add(route),
        )
        self.every(max(STEP / max(self._speedup, 5), 0.005), self._tick)

    def _tick(self) -> None:
        if self._speedup:
            elapsed, self._wall = time.monotonic() - self._wall, time.monotonic()
            self._due = min(
                self._due + elapsed * self._speedup, self._aircraft.time + MOST_STEPS * STEP
            )
        else:
            self._due = self.now
            if self._due < self._aircraft.time - 1:
                self._aircraft = SimulatedAircraft(self.scenario, self._due)
            elif self._due > self._aircraft.time + LEAP:
                self._aircraft.time = self._due
        aircraft = self._aircraft
        while aircraft.time + STEP <= self._due + 1e-9:
            aircraft.step()
            self._steps += 1
            if self._steps % self._stride:
                continue
            if self._clock_out:
                self._clock_out.publish(Clock(clock=convert.stamp(aircraft.time)))
            self._wind.publish(convert.wind(aircraft.time, aircraft.wind_estimate))
            attitude = -aircraft.bank, 0.0, aircraft.heading
            self._odom.publish(convert.odometry(aircraft.fix, self.scenario.altitude, attitude))


NODE = AircraftNode
