"""Between ROS messages and the loop's own values.

Every number is passed through float(): an int in a float64 field can arrive as 5e-324. Each reader
raises ValueError, with the cause, for a message that cannot be used.
"""

from collections.abc import Iterable, Sequence
from math import nan
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Pose, PoseStamped, Transform, TransformStamped, Twist, Vector3Stamped
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64, Header
from trajectory_msgs.msg import (
    JointTrajectory,
    JointTrajectoryPoint,
    MultiDOFJointTrajectory,
    MultiDOFJointTrajectoryPoint,
)
from transforms3d.euler import euler2quat
from transforms3d.quaternions import quat2mat

from ...flight.messages import Fix, LinkReport, NodeTotals, PublishedPlan, Schedule
from ...model.plan import Trajectory
from ...model.values import Array

FRAME, BODY = "map", "base_link"


def stamp(time: float, kind: Any = Time) -> Any:
    """Return seconds as a Time, or as a Duration."""
    whole, nanoseconds = divmod(round(time * 1e9), 10**9)
    return kind(sec=whole, nanosec=nanoseconds)


def seconds(time: Any) -> float:
    """Return a Time or a Duration as seconds."""
    return float(time.sec + time.nanosec / 1e9)


def header(time: float) -> Header:
    """Return a header in the scenario's frame, at a time in s."""
    return Header(stamp=stamp(time), frame_id=FRAME)


def put(target: Any, *xyz: float) -> Any:
    """Set a message's x, y and z; z is 0 if there are only two values."""
    target.x, target.y, target.z = map(float, (*xyz, 0)[:3])
    return target


def _turn(target: Any, quaternion: Iterable[float]) -> None:
    target.w, target.x, target.y, target.z = map(float, quaternion)


def face(target: Any, velocity: Sequence[float] | Array) -> None:
    """Set a quaternion to the yaw of a velocity."""
    half = np.arctan2(velocity[1], velocity[0]) / 2
    _turn(target, (np.cos(half), 0, 0, np.sin(half)))


def check_frame(message: Any, topic: str) -> None:
    """Raise ValueError unless a message is in the scenario's frame."""
    if message.header.frame_id.lstrip("/") not in (FRAME, ""):
        raise ValueError(f"{topic} is in the frame {message.header.frame_id!r:.40}, not {FRAME!r}")


def odometry(
    fix: Fix, height: float, attitude: tuple[float, float, float], climb: float = 0.0
) -> Odometry:
    """Return a fix as `odom`. `height` and `climb` are for a fix that has none."""
    message, quaternion = (
        Odometry(header=header(fix.time), child_frame_id=BODY),
        euler2quat(*attitude),
    )
    put(message.pose.pose.position, *fix.position, height)
    _turn(message.pose.pose.orientation, quaternion)
    put(message.twist.twist.linear, *np.append(fix.velocity, climb)[:3] @ quat2mat(quaternion))
    return message


def transform(odom: Odometry) -> TransformStamped:
    """Return the pose of `odom` as a transform for /tf."""
    message = TransformStamped(header=odom.header, child_frame_id=odom.child_frame_id)
    place, message.transform.rotation = odom.pose.pose.position, odom.pose.pose.orientation
    put(message.transform.translation, place.x, place.y, place.z)
    return message


def read_odometry(message: Odometry, now: float, axes: int = 2) -> Fix:
    """Return the fix in `odom`, with its velocity in the scenario's frame."""
    check_frame(message, "odom")
    place, turn, linear = (
        message.pose.pose.position,
        message.pose.pose.orientation,
        message.twist.twist.linear,
    )
    quaternion, velocity = (
        np.array([turn.w, turn.x, turn.y, turn.z]),
        np.array([linear.x, linear.y, linear.z]),
    )
    position = np.array([place.x, place.y, place.z][:axes])
    if not (abs(np.array([*position, *quaternion, *velocity])) < 1e30).all():
        raise ValueError("odom holds NaN or infinite values")
    if quaternion @ quaternion < 1e-6:
        raise ValueError("odom has a zero quaternion")
    if message.child_frame_id != FRAME:
        velocity = quat2mat(quaternion) @ velocity
    return Fix(seconds(message.header.stamp) or now, position, velocity[:axes])


def read_pose(message: Odometry, now: float, axes: int = 2) -> tuple[Fix, Pose]:
    """Return the fix in `odom` and its pose, which has the height and the attitude."""
    return read_odometry(message, now, axes), message.pose.pose


def wind(time: float, velocity: complex) -> Vector3Stamped:
    """Return the air's velocity, east + i·north, as `wind`."""
    message = Vector3Stamped(header=header(time))
    put(message.vector, velocity.real, velocity.imag)
    return message


def read_wind(message: Vector3Stamped, now: float) -> tuple[float, Array]:
    """Return the time and the (2,) m/s of `wind`."""
    check_frame(message, "wind")
    if not (abs(velocity := np.array([message.vector.x, message.vector.y])) < 200).all():
        raise ValueError("wind holds NaN or impossible values")
    return seconds(message.header.stamp) or now, velocity


def read_airspeed(message: Float64, now: float) -> float:
    """Return the m/s of `held_airspeed`."""
    if not 0 <= message.data <= 1000:
        raise ValueError("held_airspeed is negative, NaN or impossible")
    return float(message.data)


def battery(time: float, share: float) -> BatteryState:
    """Return the share that is left as `battery`."""
    unmeasured = "voltage", "temperature", "current", "charge", "capacity", "design_capacity"
    unknown = dict.fromkeys(unmeasured, nan)
    return BatteryState(header=header(time), percentage=float(share), present=True, **unknown)


def read_battery(message: BatteryState, now: float) -> tuple[float, float | None]:
    """Return the share that is left, and the J when full if the message tells."""
    full = message.capacity if message.capacity > 0 else message.design_capacity  # Ah
    share = message.percentage if message.percentage >= 0 or not full > 0 else message.charge / full
    if not 0 <= share <= 1.05:
        raise ValueError("battery has no percentage from 0 to 1, and no charge and capacity")
    joules = 3600 * full * message.voltage
    return min(float(share), 1.0), joules if 0 < joules < 1e12 else None


def status(name: str, hardware_id: str, values: dict[str, object]) -> DiagnosticStatus:
    """Return a DiagnosticStatus with these values as text."""
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(name=name, hardware_id=hardware_id, values=pairs)


def diagnostics(
    time: float, name: str, values: dict[str, object], problems: dict[str, str], failing: bool
) -> DiagnosticArray:
    """Return a node's values and problems as /diagnostics."""
    report = status(
        name, "rho_planner", values | {f"problem_{key}": text for key, text in problems.items()}
    )
    report.message = "; ".join(problems.values()) or "ok"
    report.level = report.ERROR if failing else report.WARN if problems else report.OK
    return DiagnosticArray(header=header(time), status=[report])


def link_report(report: LinkReport) -> DiagnosticArray:
    """Return running totals as `gn_link`."""
    statuses = [
        status(name, "ground_node", totals._asdict()) for name, totals in report.nodes.items()
    ]
    statuses.append(status("aircraft", "aircraft", {"joules": report.joules}))
    return DiagnosticArray(header=header(report.time), status=statuses)


def read_link_report(message: DiagnosticArray, now: float) -> LinkReport:
    """Return the totals in `gn_link`. A value that is missing or no number becomes NaN."""
    nodes, joules = {}, None
    for entry in message.status:
        values = {pair.key: _number(pair.value) for pair in entry.values}
        if entry.hardware_id == "ground_node":
            nodes[entry.name] = NodeTotals(values.get("bits", nan), values.get("airtime", 0.0))
        elif entry.hardware_id == "aircraft":
            joules = values.get("joules", nan)
    return LinkReport(seconds(message.header.stamp) or now, nodes, joules)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return nan


def path(published: PublishedPlan, altitude: float) -> Path:
    """Return a plan's next waypoints as `path`."""
    message, times = Path(header=header(published.start_time)), published.waypoint_times
    for time, position, velocity in zip(times, *published.plan.at(times), strict=True):
        pose = PoseStamped(header=header(time))
        put(pose.pose.position, *position, altitude)
        face(pose.pose.orientation, velocity)
        message.poses.append(pose)
    return message


def trajectory(route: Trajectory, altitude: float) -> MultiDOFJointTrajectory:
    """Return a route as `trajectory`."""
    message = MultiDOFJointTrajectory(header=header(route.start_time), joint_names=[BODY])
    accelerations = np.vstack([route.accelerations, 0 * route.velocities[0]])
    columns = route.times - route.start_time, route.positions, route.velocities, accelerations
    for since, position, velocity, acceleration in zip(*(c.tolist() for c in columns), strict=True):
        pose, first, second = Transform(), Twist(), Twist()
        put(pose.translation, *position, altitude)
        face(pose.rotation, velocity)
        put(first.linear, *velocity)
        put(second.linear, *acceleration)
        message.points.append(
            MultiDOFJointTrajectoryPoint(
                transforms=[pose],
                velocities=[first],
                accelerations=[second],
                time_from_start=stamp(since, Duration),
            )
        )
    return message


def _times(message: Any, topic: str, now: float) -> Array:
    times = np.array([seconds(point.time_from_start) for point in message.points])
    if len(times) < 2 or np.diff(times).min() <= 0:
        raise ValueError(f"{topic} needs two points or more, at increasing times")
    return np.asarray((seconds(message.header.stamp) or now) + times)


def read_trajectory(message: MultiDOFJointTrajectory, now: float, axes: int = 2) -> Trajectory:
    """Return the route in `trajectory`."""
    check_frame(message, "trajectory")
    times = _times(message, "trajectory", now)
    if not all(point.transforms and point.velocities for point in message.points):
        raise ValueError("trajectory has a point without a position or a velocity")
    vectors = [(p.transforms[0].translation, p.velocities[0].linear) for p in message.points]
    states = np.array([[(q.x, q.y, q.z), (v.x, v.y, v.z)] for q, v in vectors])[..., :axes]
    if not (abs(states) < 1e9).all():
        raise ValueError("trajectory holds NaN or impossible values")
    return Trajectory(times, states[:, 0], states[:, 1])


def schedule(plan: Schedule) -> JointTrajectory:
    """Return shares as `schedule`. A point's hold until the next point; the last has none."""
    rows = np.vstack([plan.shares, np.zeros(len(plan.names))]).tolist()
    points = [
        JointTrajectoryPoint(positions=row, time_from_start=stamp(time - plan.start_time, Duration))
        for time, row in zip(plan.times, rows, strict=True)
    ]
    return JointTrajectory(
        header=header(plan.start_time), joint_names=list(plan.names), points=points
    )


def read_schedule(message: JointTrajectory, now: float) -> Schedule:
    """Return the shares in `schedule`."""
    times = _times(message, "schedule", now)
    if any(len(point.positions) != len(message.joint_names) for point in message.points):
        raise ValueError("schedule has a point without a share for each name")
    shares = np.array([point.positions for point in message.points[:-1]], float)
    if not ((shares >= 0).all() and (shares.sum(1) <= 1 + 1e-5).all()):
        raise ValueError("schedule has shares that are negative, NaN or more than one in all")
    return Schedule(tuple(message.joint_names), times, shares)
