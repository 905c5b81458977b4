"""A PX4 fixed wing in Offboard, which follows position, velocity and acceleration as a path.

PX4 takes only the velocity's direction and flies at its trim airspeed. So the setpoint is the
nearest point of the route, and keeping to time is left to the planner, which replans.
"""

import numpy as np

from ..model.plan import Trajectory
from ..model.scenario import Scenario
from ..model.values import norm
from .link import Link, mavlink
from .pilot import Pilot
from .vehicle import Vehicle

AUTO, OFFBOARD = (
    4 << 16,
    6 << 16,
)  # custom_mode holds the main mode, and a byte above it the sub-mode
HOLD = AUTO | 3 << 24
NO_YAW = (
    mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE | mavlink.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE
)
NEARBY = np.linspace(-8, 8, 161)  # s round the timetable in which to look for the nearest point
TRIM_BAND = 0.05


class Px4(Pilot):
    GUIDED, TAKEOFF, GUIDED_NAME = OFFBOARD, AUTO | 2 << 24, "Offboard"
    CLIMBED = (TAKEOFF, HOLD)
    LIMITS = ("FW_AIRSPD_MIN", "FW_AIRSPD_MAX", "FW_R_LIM")
    OTHER_PARAMETERS = ("FW_AIRSPD_TRIM",)
    WIND_MESSAGE = mavlink.MAVLINK_MSG_ID_WIND_COV

    def __init__(self, scenario: Scenario, link: Link, vehicle: Vehicle) -> None:
        super().__init__(scenario, link, vehicle)
        self._has_steered = False

    def set_mode(self, mode: int) -> None:
        custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        self.link.command(mavlink.MAV_CMD_DO_SET_MODE, custom, mode >> 16 & 0xFF, mode >> 24)

    def steer(self, route: Trajectory | None, now: float) -> None:
        self._has_steered = True
        self._send_setpoint(route, now)

    def stand_by(self, route: Trajectory | None, now: float) -> None:
        """PX4 enters Offboard only while setpoints stream, and ignores them in every other mode."""
        if not self._has_steered or self.vehicle.mode == HOLD:
            self._send_setpoint(route, now)

    def climb(self) -> None:
        """Every setpoint carries the altitude."""

    def mismatches(self) -> list[str]:
        aircraft, trim = self.scenario.aircraft, self.vehicle.parameters.get("FW_AIRSPD_TRIM")
        found = super().mismatches()
        if (
            trim
            and max(abs(aircraft.min_speed - trim), abs(aircraft.max_speed - trim))
            > TRIM_BAND * trim
        ):
            found.append(
                f"Offboard flies at FW_AIRSPD_TRIM, {trim:g} m/s: "
                f"set min_speed and max_speed within {TRIM_BAND:.0%} of it"
            )
        return found

    def _send_setpoint(self, route: Trajectory | None, now: float) -> None:
        vehicle = self.vehicle
        if route is None or now > route.end_time or vehicle.position is None or not vehicle.frame:
            return
        times = np.clip(now + NEARBY, route.start_time, route.end_time)
        here = np.array([vehicle.position.real, vehicle.position.imag])
        time = times[np.argmin(norm(route.at(times).position - here))]
        position, velocity = route.at(time)
        degrees = vehicle.frame.to_degrees(position)[0]
        if not np.isfinite(degrees).all():
            return
        self.link.send(
            "set_position_target_global_int",
            *(
                vehicle.boot_ms,
                *self.link.target,
                mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT,
                NO_YAW,
            ),
            *(*(round(angle * 1e7) for angle in degrees), self.scenario.altitude),
            *(*vehicle.to_north_east(complex(*velocity)), 0),
            *(*vehicle.to_north_east(complex(*route.accelerations[route.slot_at(time)])), 0),
            *(0, 0),
        )
