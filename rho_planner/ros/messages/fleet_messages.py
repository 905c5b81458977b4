"""A fleet's messages: JSON in std_msgs/String, with areas as WKT, so that nothing must be built.

Each reader raises ValueError, with the cause, for a message that cannot be used.
"""

from typing import Any, TypeVar

import numpy as np
from geometry_msgs.msg import PointStamped
from pydantic import TypeAdapter, ValidationError
from std_msgs.msg import String

from ...flight.fleet.messages import AircraftReport, Clearance, FleetState
from . import convert

Message = TypeVar("Message", FleetState, AircraftReport)
_ADAPTERS: dict[type, TypeAdapter[Any]] = {
    kind: TypeAdapter(kind) for kind in (FleetState, AircraftReport)
}


def text(message: FleetState | AircraftReport) -> String:
    """Return a fleet state or a report as JSON."""
    return String(data=_ADAPTERS[type(message)].dump_json(message, by_alias=True).decode())


def read_fleet_state(message: String, now: float) -> FleetState:
    """Return the fleet state in a message on `roster`."""
    return _read(FleetState, message)


def read_aircraft_report(message: String, now: float) -> AircraftReport:
    """Return the report in a message on `claims`."""
    return _read(AircraftReport, message)


def _read(kind: type[Message], message: String) -> Message:
    name = "roster" if kind is FleetState else "claim"  # as on its topic
    try:
        found: Message = _ADAPTERS[kind].validate_json(message.data)
    except ValidationError as failure:
        error = failure.errors()[0]
        place = ".".join(map(str, error["loc"]))
        raise ValueError(f"a {name} is refused: {place} {error['msg']}") from None
    return found


def clearance(given: Clearance) -> PointStamped:
    """Return a clearance as a holding point, stamped with the time to take off."""
    message = PointStamped(header=convert.header(given.time))
    convert.put(message.point, *given.holding_point)
    return message


def read_clearance(message: PointStamped, now: float) -> Clearance:
    """Return the clearance in a message on `clearance`."""
    if not np.isfinite(holding_point := np.array([message.point.x, message.point.y])).all():
        raise ValueError("clearance holds NaN or infinite values")
    return Clearance(convert.seconds(message.header.stamp), holding_point)
