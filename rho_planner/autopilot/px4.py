"""PX4 in Offboard, steered by position, velocity and acceleration.

Heights go above sea level: PX4 converts one above home with the wrong sign on its own origin.
"""

import cmath
from abc import abstractmethod
from math import exp
from typing import ClassVar

import numpy as np

from ..flight.tracking import Gains, Target, target_at
from ..model.plan import Trajectory
from ..model.scenario import Scenario
from ..model.values import norm
from .link import NO_YAW, Link, mavlink
from .pilot import Parameters, Pilot
from .vehicle import Vehicle

# custom_mode holds the main mode, and a byte above it the sub-mode.
AUTO, OFFBOARD = 4 << 16, 6 << 16
HOLD = AUTO | 3 << 24


class Px4(Pilot):
    GUIDED, TAKEOFF, GUIDED_NAME = OFFBOARD, AUTO | 2 << 24, "Offboard"
    CLIMBED = (TAKEOFF, HOLD)
    WIND_MESSAGE = mavlink.MAVLINK_MSG_ID_WIND_COV

    def __init__(self, scenario: Scenario, link: Link, vehicle: Vehicle) -> None:
        super().__init__(scenario, link, vehicle)
        self._has_steered = False
        self._anchor: complex | None = None  # m, where it waits while there is no route

    def set_mode(self, mode: int) -> None:
        custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        self.link.command(mavlink.MAV_CMD_DO_SET_MODE, custom, mode >> 16 & 0xFF, mode >> 24)

    @property
    def is_clear_of_the_ground(self) -> bool:
        """Its take-off ends in Hold, at about MIS_TAKEOFF_ALT, which may be any height."""
        return super().is_clear_of_the_ground or self.vehicle.mode == HOLD

    def steer(self, route: Trajectory | None, now: float) -> None:
        self._has_steered = True
        self._send_setpoint(route, now)

    def stand_by(self, route: Trajectory | None, now: float) -> None:
        """PX4 enters Offboard only while setpoints stream, and ignores them in every other mode."""
        self._anchor = None
        if not self._has_steered or self.vehicle.mode == HOLD:
            self._send_setpoint(route, now)

    @abstractmethod
    def _on_route(self, route: Trajectory, now: float, position: complex) -> Target | None: ...

    @abstractmethod
    def _waiting(self, position: complex) -> Target: ...

    def _send_setpoint(self, route: Trajectory | None, now: float) -> None:
        vehicle = self.vehicle
        if vehicle.position is None or not vehicle.frame:
            return
        if (
            route
            and now <= route.end_time
            and (target := self._on_route(route, now, vehicle.position))
        ):
            self._anchor = None
        else:
            target = self._waiting(vehicle.position)
        degrees = vehicle.frame.to_degrees(np.array([target.position.real, target.position.imag]))
        if np.isfinite(degrees).all():
            self.link.send(
                "set_position_target_global_int",
                *(vehicle.boot_ms, *self.link.target, mavlink.MAV_FRAME_GLOBAL_INT, NO_YAW),
                *(round(angle * 1e7) for angle in degrees[0]),
                vehicle.home_elevation + self.scenario.altitude,
                *(*vehicle.to_north_east(target.velocity), 0),
                *(*vehicle.to_north_east(target.acceleration), 0),
                *(0, 0),
            )


class Px4Copter(Px4):
    """It holds each setpoint still until the next, so they come often, and a little ahead."""

    PARAMETERS: ClassVar[Parameters] = {
        "max_speed": {"MPC_XY_VEL_MAX": 1},
        "bank": {"MPC_TILTMAX_AIR": 1},
    }
    POSITION_RATE = 25
    GAINS = Gains(turn_lag=0.15)

    def _on_route(self, route: Trajectory, now: float, position: complex) -> Target | None:
        if not self.is_clear_of_the_ground:
            return None
        return target_at(route, now + 1 / self.POSITION_RATE, self.GAINS)

    def _waiting(self, position: complex) -> Target:
        if self._anchor is None:
            self._anchor = position
        return Target(self._anchor, 0j, 0j)


class Px4Plane(Px4):
    """It takes only the velocity's direction, and flies at its trim airspeed.

    So the setpoint is the nearest point of the route, and the planner is told that airspeed.
    """

    PARAMETERS: ClassVar[Parameters] = {"trim": {"FW_AIRSPD_TRIM": 1}, "bank": {"FW_R_LIM": 1}}
    NEARBY = np.linspace(-8, 8, 321)  # s round the timetable in which to look for that point
    TURN_LAG = 0.4  # s
    MEMORY = 60.0  # s, of the airspeed
    LEVEL = 5.0  # m from the altitude within which the airspeed is measured

    def __init__(self, scenario: Scenario, link: Link, vehicle: Vehicle) -> None:
        super().__init__(scenario, link, vehicle)
        self._measured_at, self._measured_for = 0.0, 0.0  # s

    def steer(self, route: Trajectory | None, now: float) -> None:
        super().steer(route, now)
        self._measure_airspeed()

    def mismatches(self) -> list[str]:
        aircraft, trim = self.scenario.aircraft, self.parameter("trim")
        if trim and not aircraft.min_speed <= trim[1] <= aircraft.max_speed:
            text = f"Offboard flies at {trim[0]}, {trim[1]:g} m/s, outside min_speed and max_speed"
            return [*super().mismatches(), text]
        return super().mismatches()

    def _measure_airspeed(self) -> None:
        """The trim is only a first guess: the true airspeed is higher in thin air."""
        vehicle = self.vehicle
        step, self._measured_at = vehicle.time - self._measured_at, vehicle.time
        if self.held_airspeed is None:
            self.held_airspeed = trim[1] if (trim := self.parameter("trim")) else None
        elif 0 < step < 1 and abs(vehicle.height - self.scenario.altitude) < self.LEVEL:
            self._measured_for += step
            weight = 1 - exp(-step / min(5 + self._measured_for, self.MEMORY))
            airspeed = abs(vehicle.velocity - (vehicle.wind or 0j))
            self.held_airspeed += weight * (airspeed - self.held_airspeed)

    def _on_route(self, route: Trajectory, now: float, position: complex) -> Target | None:
        times = np.clip(now + self.NEARBY, route.start_time, route.end_time)
        apart = norm(route.at(times).position - [position.real, position.imag])
        return target_at(route, float(times[np.argmin(apart)]), Gains(turn_lag=self.TURN_LAG))

    def _waiting(self, position: complex) -> Target:
        """The nearest point of a gentle left-hand circle."""
        aircraft = self.scenario.aircraft
        speed = trim[1] if (trim := self.parameter("trim")) else aircraft.cruise_speed
        radius = 2 * speed**2 / aircraft.max_acceleration
        if self._anchor is None:
            self._anchor = position + 1j * cmath.rect(radius, cmath.phase(self.vehicle.velocity))
        outward = cmath.rect(1, cmath.phase(position - self._anchor))
        return Target(
            self._anchor + radius * outward, 1j * outward * speed, -outward * speed**2 / radius
        )
