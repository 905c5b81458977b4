"""The simulated aircraft: `trajectory` in, `odom` and `wind` out, and `/clock` on request."""

import time

from geometry_msgs.msg import PointStamped
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory

from ...errors import BadInputError
from ...sim.aircraft import STEP, SimulatedAircraft
from ...sim.clock import SteppedClock
from ..messages import convert, fleet_messages
from .base import LATCHED, ScenarioNode
from .lockstep import BEAT, LIMIT_QOS, LIMIT_TOPIC, Lockstep
from .telemetry import Telemetry

FASTEST = 50.0  # times real time; beyond it the messages cost more than the flight
LEAP = 60.0  # s; a clock that moves further has been set


class AircraftNode(ScenarioNode):
    """Flies the simulated aircraft, and may lead the simulated clock."""

    def __init__(self) -> None:
        super().__init__("aircraft_node")
        about = "Above 0, publish /clock at up to this multiple of real time; at 0, follow it."
        speedup = self.setting("speedup", 0.0, about)
        followers = self.setting("followers", 0, "Start /clock once this many nodes follow it.")
        if not speedup >= 0:
            raise BadInputError(f"speedup: should be 0 or more, not {speedup:g}")
        if speedup > FASTEST:
            self.get_logger().warning(
                f"speedup is held to {FASTEST:g}; `rho-planner sim` is faster"
            )
            speedup = FASTEST
        self._steps, self._stride = 0, 1 if speedup <= 20 else 2
        self._aircraft = SimulatedAircraft(self.scenario, 0.0 if speedup else self.now, self.number)
        self._telemetry = Telemetry(self)
        self.listen(
            MultiDOFJointTrajectory,
            "trajectory",
            LATCHED,
            self.with_axes(convert.read_trajectory),
            lambda route: self._aircraft.routes.add(route),
        )
        is_follower = self.number and self.uses_sim_time and not speedup
        self._lockstep = Lockstep(self) if is_follower else None
        if self.number:
            read = fleet_messages.read_clearance
            self.listen(PointStamped, "clearance", LATCHED, read, lambda c: self._aircraft.clear(c))
        self._clock_out = self.create_publisher(Clock, "/clock", 10) if speedup else None
        if speedup:
            self._stepped, self._wall = SteppedClock(speedup, followers), time.monotonic()
            self.create_subscription(Header, LIMIT_TOPIC, self._on_limit, LIMIT_QOS)
            self.every(BEAT, self._beat)
        tick = self._lead_clock if speedup else self._follow_clock
        self.every(0.005 if self._lockstep else max(STEP / max(speedup, 5), 0.005), tick)

    def _on_limit(self, message: Header) -> None:
        self._stepped.allow(message.frame_id, convert.seconds(message.stamp))

    def _beat(self) -> None:
        """While the clock stands, a node that comes late still needs the time."""
        self._publish_clock()
        silent = self._stepped.dead
        self.say_changes({name: f"{name} is silent; the clock goes on" for name in silent})

    def _lead_clock(self) -> None:
        before, self._wall = self._wall, time.monotonic()
        self._fly_until(self._stepped.advance(self._wall - before))

    def _follow_clock(self) -> None:
        now = self.now
        if now < self._aircraft.time - 1:
            self._aircraft = SimulatedAircraft(self.scenario, now, self.number)
        elif now > self._aircraft.time + LEAP:
            self._aircraft.time = now
        self._fly_until(now)
        if self._lockstep:
            self._lockstep.took_in(now)

    def _fly_until(self, end: float) -> None:
        aircraft = self._aircraft
        while aircraft.time + STEP <= end + 1e-9:
            aircraft.step()
            self._steps += 1
            if self._steps % self._stride == 0:
                self._publish_clock()
                if not aircraft.is_flying:
                    continue
                self._telemetry.wind(aircraft.time, aircraft.wind_estimate)
                attitude = -aircraft.bank, 0.0, aircraft.heading
                self._telemetry.odometry(aircraft.fix, self.scenario.altitude, attitude)

    def _publish_clock(self) -> None:
        if self._clock_out:
            self._clock_out.publish(Clock(clock=convert.stamp(self._aircraft.time)))


NODE = AircraftNode
