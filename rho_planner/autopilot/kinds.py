"""Which pilot flies which vehicle, and why the others are refused."""

from typing import Any

from ..model.aircraft import FixedWing
from ..model.scenario import Scenario
from .arducopter import ArduCopter
from .arduplane import ArduPlane
from .link import mavlink
from .pilot import Pilot
from .px4_copter import Px4Copter
from .px4_plane import Px4Plane

WING, ROTORS = "fixed wing", "multirotor"
AIRFRAMES = {mavlink.MAV_TYPE_FIXED_WING: WING} | {
    getattr(mavlink, f"MAV_TYPE_{name}"): ROTORS
    for name in ("TRICOPTER", "QUADROTOR", "HEXAROTOR", "OCTOROTOR", "DECAROTOR", "DODECAROTOR")
}
PILOTS: dict[tuple[int, str], type[Pilot]] = {
    (mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, WING): ArduPlane,
    (mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, ROTORS): ArduCopter,
    (mavlink.MAV_AUTOPILOT_PX4, WING): Px4Plane,
    (mavlink.MAV_AUTOPILOT_PX4, ROTORS): Px4Copter,
}
FLOWN = "only fixed wings and multirotors on ArduPilot or PX4 are flown"
QUADPLANE = "Q_ENABLE"  # ArduPlane's heartbeat calls a VTOL a fixed wing; only this tells


def pilot_for(heartbeat: Any, parameters: dict[str, float], scenario: Scenario) -> type[Pilot]:
    """Return a vehicle's pilot. Raises ValueError, with the reason, if it cannot be flown."""
    if parameters.get(QUADPLANE):
        raise ValueError(f"the vehicle is a VTOL (a QuadPlane: {QUADPLANE} is set); {FLOWN}")
    airframe = AIRFRAMES.get(heartbeat.type, "")
    if not (pilot := PILOTS.get((heartbeat.autopilot, airframe))):
        kind = name_of("MAV_TYPE", heartbeat.type)
        raise ValueError(
            f"the vehicle is a {kind} on {name_of('MAV_AUTOPILOT', heartbeat.autopilot)}; {FLOWN}"
        )
    planned = WING if isinstance(scenario.aircraft, FixedWing) else ROTORS
    if airframe != planned:
        raise ValueError(f"the vehicle is a {airframe}, but the scenario's aircraft is a {planned}")
    return pilot


def name_of(enumeration: str, value: int) -> str:
    """Return the name of a value of a MAVLink enumeration."""
    entry = mavlink.enums[enumeration].get(value)
    return str(entry.name) if entry else f"{enumeration} {value}"
