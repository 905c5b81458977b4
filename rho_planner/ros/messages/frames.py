"""Brings a message from another frame into the scenario's."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped, Transform, Vector3Stamped
from nav_msgs.msg import Odometry
from transforms3d.quaternions import qmult, quat2mat

from .convert import FRAME, put


def move_into_map(message: Any, transform: Transform) -> None:
    """Change odometry, a vector, a point or a polygon in place, given its frame's pose in `map`."""
    turn, offset = _wxyz(transform.rotation), _xyz(transform.translation)
    rotation = quat2mat(turn)
    points, vectors = [], []
    if isinstance(message, Odometry):
        pose, points = message.pose.pose, [message.pose.pose.position]
        attitude = pose.orientation
        attitude.w, attitude.x, attitude.y, attitude.z = map(float, qmult(turn, _wxyz(attitude)))
        if message.child_frame_id == message.header.frame_id:  # or the twist is the body's own
            vectors, message.child_frame_id = [message.twist.twist.linear], FRAME
    elif isinstance(message, Vector3Stamped):
        vectors = [message.vector]
    else:
        points = [message.point] if isinstance(message, PointStamped) else message.polygon.points
    for point in points:
        put(point, *rotation @ _xyz(point) + offset)
    for vector in vectors:
        put(vector, *rotation @ _xyz(vector))
    message.header.frame_id = FRAME


def _xyz(vector: Any) -> Any:
    return np.array([vector.x, vector.y, vector.z])


def _wxyz(quaternion: Any) -> Any:
    return np.array([quaternion.w, quaternion.x, quaternion.y, quaternion.z])
