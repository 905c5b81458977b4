"""A fleet's messages: JSON in std_msgs/String, with areas as WKT, so that nothing must be built.

Each reader raises ValueError, with the cause, for a message that cannot be used.
"""

from typing import Any, TypeVar

import numpy as np
from geometry_msgs.msg import PointStamped
from pydantic import TypeAdapter, ValidationError
from std_msgs.msg import String

from ..flight.fleet.roster import Claim, Clearance, Roster
from . import convert

Message = TypeVar("Message", Roster, Claim)
_ADAPTERS: dict[type, TypeAdapter[Any]] = {kind: TypeAdapter(kind) for kind in (Roster, Claim)}


def text(message: Roster | Claim) -> String:
    return String(data=_ADAPTERS[type(message)].dump_json(message).decode())


def read_roster(message: String, now: float) -> Roster:
    return _read(Roster, message)


def read_claim(message: String, now: float) -> Claim:
    return _read(Claim, message)


def _read(kind: type[Message], message: String) -> Message:
    try:
        found: Message = _ADAPTERS[kind].validate_json(message.data)
    except ValidationError as failure:
        error = failure.errors()[0]
        place = ".".join(map(str, error["loc"]))
        raise ValueError(f"a {kind.__name__.lower()} is refused: {place} {error['msg']}") from None
    return found


def clearance(given: Clearance) -> PointStamped:
    message = PointStamped(header=convert.header(given.time))
    convert.put(message.point, *given.gate)
    return message


def read_clearance(message: PointStamped, now: float) -> Clearance:
    if not np.isfinite(gate := np.array([message.point.x, message.point.y])).all():
        raise ValueError("clearance holds NaN or infinite values")
    return Clearance(convert.seconds(message.header.stamp), gate)
