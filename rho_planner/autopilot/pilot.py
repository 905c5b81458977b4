"""What differs from one autopilot and airframe to another."""

from abc import ABC, abstractmethod
from math import atan, degrees
from typing import ClassVar

from ..model.plan import Trajectory
from ..model.scenario import Scenario
from ..model.values import GRAVITY
from .link import Link
from .vehicle import Vehicle

SAFE_HEIGHT = 25.0  # m above home from which the bridge may steer
# For each quantity, its parameter's names, newest first, with their units in SI or degrees.
Parameters = dict[str, dict[str, float]]


class Pilot(ABC):
    # Modes as a heartbeat's custom_mode.
    GUIDED: int
    TAKEOFF: int
    CLIMBED: tuple[int, ...]  # in which a take-off may end
    ARM_IN: int | None = None  # if it matters
    GUIDED_NAME: str
    PARAMETERS: ClassVar[Parameters]
    WIND_MESSAGE: int
    POSITION_RATE = 10  # Hz; each position is answered by a command

    def __init__(self, scenario: Scenario, link: Link, vehicle: Vehicle) -> None:
        self.scenario, self.link, self.vehicle = scenario, link, vehicle
        self.held_airspeed: float | None = None  # m/s, of a vehicle that flies at no other

    @abstractmethod
    def set_mode(self, mode: int) -> None: ...

    @abstractmethod
    def steer(self, route: Trajectory | None, now: float) -> None:
        """Called at each new position in the guided mode. Without a route, the vehicle loiters."""

    @abstractmethod
    def stand_by(self, route: Trajectory | None, now: float) -> None:
        """Called at each new position in any other mode."""

    def climb(self) -> None:
        """Make for the scenario's altitude, in the guided mode and with no route yet."""
        self.steer(None, 0.0)

    def launch(self) -> None:
        """Start the take-off of an armed vehicle."""
        self.set_mode(self.TAKEOFF)

    @property
    def has_launched(self) -> bool:
        return self.vehicle.mode == self.TAKEOFF

    @property
    def is_clear_of_the_ground(self) -> bool:
        return self.vehicle.height > min(SAFE_HEIGHT, self.scenario.altitude / 2)

    def parameter(self, quantity: str) -> tuple[str, float] | None:
        """The name that this firmware has for it and its value, once that has been read."""
        for name, unit in self.PARAMETERS.get(quantity, {}).items():
            if name in self.vehicle.parameters:
                return name, unit * self.vehicle.parameters[name]
        return None

    def mismatches(self) -> list[str]:
        """Where the scenario asks for more than the vehicle's parameters allow."""
        aircraft = self.scenario.aircraft
        bank = degrees(atan(aircraft.max_acceleration / GRAVITY))
        asked = {
            "min_speed": (aircraft.min_speed, -1, f"min_speed {aircraft.min_speed:g} m/s is below"),
            "max_speed": (aircraft.max_speed, 1, f"max_speed {aircraft.max_speed:g} m/s is above"),
            "bank": (bank, 1, f"max_acceleration needs {bank:.0f}° of bank, which is above"),
        }
        return [
            f"{text} the vehicle's {limit[0]} of {limit[1]:g}"
            for quantity, (value, side, text) in asked.items()
            if (limit := self.parameter(quantity)) and side * (value - limit[1]) > 1e-3
        ]
