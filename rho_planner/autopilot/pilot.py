"""What differs from one autopilot to another."""

from abc import ABC, abstractmethod
from math import atan, degrees

from ..model.plan import Trajectory
from ..model.scenario import Scenario
from ..model.values import GRAVITY
from .link import Link
from .vehicle import Vehicle


class Pilot(ABC):
    # Modes as a heartbeat's custom_mode.
    GUIDED: int
    TAKEOFF: int
    CLIMBED: tuple[int, ...]  # in which a take-off may end
    GUIDED_NAME: str
    LIMITS: tuple[str, str, str]  # parameters: least and greatest airspeed, bank in degrees
    OTHER_PARAMETERS: tuple[str, ...] = ()
    WIND_MESSAGE: int

    def __init__(self, scenario: Scenario, link: Link, vehicle: Vehicle) -> None:
        self.scenario, self.link, self.vehicle = scenario, link, vehicle

    @abstractmethod
    def set_mode(self, mode: int) -> None: ...

    @abstractmethod
    def steer(self, route: Trajectory | None, now: float) -> None:
        """Called at each new position in the guided mode. Without a route it lets go."""

    @abstractmethod
    def stand_by(self, route: Trajectory | None, now: float) -> None:
        """Called at each new position in any other mode."""

    @abstractmethod
    def climb(self) -> None:
        """Make for the scenario's altitude, in the guided mode and with no route yet."""

    def mismatches(self) -> list[str]:
        """Where the scenario asks for more than the vehicle's parameters allow."""
        aircraft = self.scenario.aircraft
        bank = degrees(atan(aircraft.max_acceleration / GRAVITY))
        asked = (
            (aircraft.min_speed, -1, f"min_speed {aircraft.min_speed:g} m/s is below"),
            (aircraft.max_speed, 1, f"max_speed {aircraft.max_speed:g} m/s is above"),
            (
                bank,
                1,
                f"max_acceleration needs {bank:.0f}° of bank, which is above",
            ),
        )
        return [
            f"{text} the vehicle's {name} of {limit:g}"
            for name, (value, side, text) in zip(self.LIMITS, asked, strict=True)
            if (limit := self.vehicle.parameters.get(name)) is not None
            and side * (value - limit) > 1e-3
        ]
