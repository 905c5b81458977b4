"""mavros in the aircraft's place: its topics in, `odom` and `wind` out, in the scenario's frame.

mavros's odometry is about the estimator's origin, which is wherever the autopilot first had a fix.
Its latitude and longitude say where that lies in the scenario.
"""

import cmath
from functools import partial
from math import exp, isfinite

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Pose, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix
from trajectory_msgs.msg import MultiDOFJointTrajectory
from transforms3d.euler import quat2euler

from ...flight.messages import Fix
from ...formats.geodesy import LocalFrame
from ...model.plan import Trajectory
from ...model.values import Array, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..messages import convert
from .base import INPUT, LATCHED, STREAM, ScenarioNode
from .telemetry import Telemetry

PAIRED = 0.5  # s between a local and a global position that are compared
MEMORY = 1.0  # s, of the offset
MOVED = 0.5  # m by which the offset changes before the trajectory is given out again


class MavrosNode(ScenarioNode):
    """Converts between mavros's topics and frames and the planner's."""

    def __init__(self) -> None:
        super().__init__("mavros_node")
        origin = self.scenario.origin
        self._frame = LocalFrame(origin) if origin else None
        # A place in the scenario is offset + north · its place for mavros, as east + i·north.
        self._offset: complex | None = None if origin else 0j
        self._north, self._located_at = 1 + 0j, 0.0
        self._local: Fix | None = None
        # mavros's z is 0 on the ground where it started, and its own altitude is not the sea's.
        self._world = World.of(self.scenario)
        self._rise = self._ground_at(0j)  # m
        self._route: Trajectory | None = None
        self._given_with: complex | None = None
        self._telemetry = Telemetry(self)
        self._routes = self.create_publisher(MultiDOFJointTrajectory, "local_trajectory", LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", STREAM)
        self.listen(
            Odometry,
            "mavros/local_position/odom",
            INPUT,
            partial(convert.read_pose, axes=3),
            self._on_local,
        )
        self.listen(
            NavSatFix, "mavros/global_position/global", INPUT, _read_global, self._on_global
        )
        self.listen(
            TwistWithCovarianceStamped, "mavros/wind_estimation", INPUT, _read_wind, self._on_wind
        )
        self.listen(
            MultiDOFJointTrajectory,
            "trajectory",
            LATCHED,
            self.with_axes(convert.read_trajectory),
            self._on_route,
        )
        self.every(0.5, self._report)

    def _on_local(self, reading: tuple[Fix, Pose]) -> None:
        (time, position, motion), pose = reading
        self._local = fix = Fix(time, flat(position), flat(motion))
        if self._offset is None:
            return
        place, velocity = (
            self._north * complex(*vector) for vector in (fix.position, fix.velocity)
        )
        turn = pose.orientation
        roll, pitch, yaw = quat2euler([turn.w, turn.x, turn.y, turn.z])
        self._telemetry.odometry(
            Fix(fix.time, *to_vectors(np.array([self._offset + place, velocity]))),
            position[2] + self._rise,
            (roll, pitch, yaw + cmath.phase(self._north)),
            motion[2],
        )

    def _on_global(self, reading: tuple[float, Array]) -> None:
        (time, degrees), fix = reading, self._local
        if self._frame is None or fix is None or abs(time - fix.time) > PAIRED:
            return
        self._north = self._frame.true_north(degrees)
        local = complex(*fix.position + (time - fix.time) * fix.velocity)
        offset = complex(*self._frame.to_metres(degrees)[0]) - self._north * local
        kept = exp(-abs(time - self._located_at) / MEMORY)
        self._offset = offset if self._offset is None else offset + kept * (self._offset - offset)
        self._located_at = time
        self._rise = self._ground_at(self._offset)

    def _ground_at(self, place: complex) -> float:
        """Its z: by the terrain, or else as at the nearest node."""
        world, point = self._world, to_vectors(np.array(place))
        if world.height_limits and self.scenario.terrain:
            return float(world.height_limits.ground.at(point))
        return float(self.scenario.node_ground[np.argmin(norm(world.channel.sites - point))])

    def _on_wind(self, reading: tuple[float, complex]) -> None:
        self._telemetry.wind(reading[0], self._north * reading[1])

    def _on_route(self, route: Trajectory) -> None:
        self._route, self._given_with = route, None
        self._give_route()

    def _give_route(self) -> None:
        route, offset = self._route, self._offset
        if route is None or offset is None:
            return
        if self._given_with is None or abs(offset - self._given_with) > MOVED:
            self._given_with = offset
            places = (to_complex(route.positions) - offset) / self._north
            velocities = to_complex(route.velocities) / self._north
            local = Trajectory(
                route.times,
                np.hstack([to_vectors(places), route.positions[:, 2:] - self._rise]),
                np.hstack([to_vectors(velocities), route.velocities[:, 2:]]),
            )
            self._routes.publish(convert.trajectory(local, self.scenario.altitude - self._rise))

    def _report(self) -> None:
        self._give_route()
        problems = {}
        if self._local is None:
            problems["odom"] = "waiting for mavros/local_position/odom"
        elif self._offset is None:
            problems["position"] = "waiting for mavros/global_position/global, to place the origin"
        self.say_changes(problems)
        offset = complex("nan+nanj") if self._offset is None else self._offset
        values: dict[str, object] = {"origin_east": offset.real, "origin_north": offset.imag}
        name = self.get_fully_qualified_name()
        self._diagnostics.publish(convert.diagnostics(self.now, name, values, problems, False))


def _read_global(message: NavSatFix, now: float) -> tuple[float, Array]:
    degrees = np.array([message.latitude, message.longitude])
    if message.status.status < 0 or not (degrees.any() and (abs(degrees) <= [90, 360]).all()):
        raise ValueError("mavros has no global position yet")
    return convert.seconds(message.header.stamp) or now, degrees


def _read_wind(message: TwistWithCovarianceStamped, now: float) -> tuple[float, complex]:
    linear = message.twist.twist.linear
    if not isfinite(linear.x + linear.y):
        raise ValueError("mavros's wind holds NaN or infinite values")
    return convert.seconds(message.header.stamp) or now, complex(linear.x, linear.y)


NODE = MavrosNode
