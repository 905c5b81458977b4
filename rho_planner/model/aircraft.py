"""Airframes: their limits and their propulsion power."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import Discriminator, Field, PrivateAttr, Tag, model_validator

from .units import ACCELERATION, DRAG, GRAVITY, MASS, POWER, SHARE, SPEED
from .values import Array, NonNegative, Number, Positive, Section, Share

Kind = TypeVar("Kind", bound="Airframe")
VerticalSpeed = Annotated[Number, Field(ge=0.1, le=100), SPEED]
Mass = Annotated[Positive, MASS]
Speed = Annotated[Positive, SPEED]
Watts = Annotated[Positive, POWER]
Drag = Annotated[Positive, DRAG]
Power = Callable[[Array | float, Array | float, Array | float], Array]


class Airframe(Section):
    """The mass and the limits that every kind of aircraft has."""

    mass: Mass = 10
    """At take-off, with the payload. It sets the cost of a climb."""
    min_speed: Annotated[NonNegative, SPEED] = 5
    """The least true airspeed. Keep a plane's safely above its stall in a turn."""
    max_speed: Annotated[Number, Field(ge=0.1, le=1000), SPEED] = 30
    """The greatest true airspeed."""
    max_acceleration: Annotated[Number, Field(ge=0.01, le=1000), ACCELERATION] = 3
    """In any direction. For a plane it is g tan(bank)."""
    max_climb: VerticalSpeed = 3
    """The greatest rate of climb."""
    max_sink: VerticalSpeed = 4
    """The greatest rate of descent."""
    climb_efficiency: Annotated[Number, Field(ge=0.01, le=1), SHARE] = 0.6
    """The share of the extra power that a climb turns into height."""
    descent_recovery: Share = 1
    """The share of a climb's cost that a descent gives back."""
    _power: Power | None = PrivateAttr(default=None)  # in place of the formulas

    @model_validator(mode="after")
    def _speeds_are_ordered(self) -> "Airframe":
        if self.min_speed >= self.max_speed:
            raise ValueError(
                f"min_speed ({self.min_speed:g}) must be below max_speed ({self.max_speed:g})"
            )
        return self

    @abstractmethod
    def level_power(self, airspeed: Array | float, acceleration: Array | float) -> Array:
        """Return the W of level flight, at airspeeds in m/s and accelerations in m/s²."""

    def power(
        self, airspeed: Array | float, acceleration: Array | float, climb: Array | float = 0.0
    ) -> Array:
        """Return the propulsion power in W. `climb` is in m/s, and negative when sinking."""
        if other := self._power:
            return other(airspeed, acceleration, climb)
        charged = np.maximum(climb, self.descent_recovery * climb)
        lifting = self.mass * GRAVITY * charged / self.climb_efficiency
        return np.asarray(np.maximum(0, self.level_power(airspeed, acceleration) + lifting))

    @property
    def has_formulas(self) -> bool:
        """Whether its power is that of a built-in model, whose derivatives the solvers know."""
        own, built_in = type(self), _built_in(self)
        is_inherited = own.power is built_in.power and own.level_power is built_in.level_power
        return is_inherited and not self._power

    def with_power(self, power: Power) -> "FixedWing | RotaryWing":
        """Return an aircraft with the same limits, and another function for its power."""
        kind = _built_in(self)
        other = kind(**{key: getattr(self, key) for key in kind.model_fields})
        other._power = power
        return other

    def with_time_price(self, price: float) -> "FixedWing | RotaryWing":
        """Return the aircraft with a constant added to its power: `price` times that of cruising.

        Its least energy then weighs the time of a flight against the true energy.
        """
        watts = price * float(self.power(self.cruise_speed, 0.0))
        return self.with_power(partial(_plus, watts, self.power))

    def flyable(self, air_velocity: Array) -> Array:
        """Return the nearest velocity through the air that is inside the limits, by a little."""
        speed = float(np.hypot(*air_velocity))
        slack = min(2e-3 * self.max_speed, (self.max_speed - self.min_speed) / 3)
        wanted = min(max(speed, self.min_speed and self.min_speed + slack), self.max_speed - slack)
        return air_velocity * wanted / speed if speed > 1e-9 else np.array([wanted, 0.0])

    def in_gusts(self: Kind, gust: float, deviations: float) -> Kind:
        """Return the airframe with room in its speed limits for gusts of this RMS, in m/s."""
        room = self.max_speed - self.min_speed
        stall = min(deviations * gust, 0.6 * room) if self.min_speed else 0.0
        fastest = self.max_speed - min(deviations * gust / 7, 0.1 * room)
        return self._between(self.min_speed + stall, fastest) if gust else self

    def held_at(self: Kind, airspeed: float, band: float) -> Kind:
        """Return the airframe with speed limits that lie a fraction either side of an airspeed."""
        slowest = max(self.min_speed, min(airspeed, self.max_speed / (1 + band)) * (1 - band))
        fastest = min(self.max_speed, slowest * (1 + band) / (1 - band))
        return self._between(slowest, fastest)

    def _between(self: Kind, slowest: float, fastest: float) -> Kind:
        other = type(self)(**self.model_dump() | {"min_speed": slowest, "max_speed": fastest})
        other._power = self._power
        return other

    def range_speed(self, headwind: float = 0.0, crosswind: float = 0.0) -> float:
        """The allowed airspeed of least energy for each metre over the ground, all in m/s."""
        slack = (self.max_speed - self.min_speed) / 20
        speeds = np.linspace(self.min_speed + slack, self.max_speed - slack, 100)
        progress = np.sqrt(np.maximum(speeds**2 - crosswind**2, 0)) - headwind
        return float(speeds[np.argmax(progress / self.power(speeds, 0.0))])

    @cached_property
    def cruise_speed(self) -> float:
        """The allowed airspeed of least power, in m/s."""
        speeds = np.linspace(max(self.min_speed, self.max_speed / 100), self.max_speed, 2001)
        return float(speeds[np.argmin(self.power(speeds, 0.0))])


class Endurance(Section):
    """The airspeed at which a fixed wing draws least, and what it draws then."""

    endurance_speed: Speed
    """The airspeed of least power. With `endurance_power`, it gives `c1` and `c2`."""
    endurance_power: Watts
    """The power at that speed."""


class FixedWing(Airframe):
    """The paper's aircraft, whose power is c1 V³ + (c2 / V)(1 + |a|² / g²)."""

    model: Literal["fixed_wing"] = "fixed_wing"
    """`fixed_wing` for a plane."""
    c1: Drag = 0.03125
    """The constant of parasitic drag."""
    c2: Positive = 15000
    """The constant of induced drag, in kg·m³/s⁴."""
    min_speed: Speed = 5

    @model_validator(mode="before")
    @classmethod
    def _constants_from_endurance(cls, given: Any) -> Any:
        """Accept the speed and power of best endurance in place of c1 and c2."""
        keys = ("endurance_speed", "endurance_power")
        if not isinstance(given, dict) or not any(key in given for key in keys):
            return given
        if not all(key in given for key in keys) or "c1" in given or "c2" in given:
            raise ValueError("give either c1 and c2, or endurance_speed and endurance_power")
        best = Endurance.model_validate({key: given[key] for key in keys})
        speed, power = best.endurance_speed, best.endurance_power
        rest = {key: value for key, value in given.items() if key not in keys}
        return rest | {"c1": power / (4 * speed**3), "c2": 3 * power * speed / 4}

    def level_power(self, airspeed: Array | float, acceleration: Array | float) -> Array:
        """Return the integrand of (6), in W."""
        load = 1 + (acceleration / GRAVITY) ** 2
        return np.asarray(self.c1 * airspeed**3 + self.c2 / airspeed * load)


class RotaryWing(Airframe):
    """A multirotor, which can hover and pays nothing for turning."""

    model: Literal["rotary_wing"] = "rotary_wing"
    """`rotary_wing` for a multirotor."""
    blade_power: Watts = 79.86
    """The profile power of the blades in a hover, P0."""
    induced_power: Watts = 88.63
    """The induced power in a hover, Pi."""
    tip_speed: Speed = 120
    """The speed of the blades' tips, U."""
    hover_induced_velocity: Speed = 4.03
    """The speed of the air through the rotors in a hover, v0."""
    c1: Drag = 0.009242
    """The constant of parasitic drag."""
    mass: Mass = 2
    min_speed: Annotated[NonNegative, SPEED] = 0
    max_climb: VerticalSpeed = 4
    max_sink: VerticalSpeed = 3
    descent_recovery: Share = 0

    def level_power(self, airspeed: Array | float, acceleration: Array | float) -> Array:
        """Return the blade, induced and parasitic power, in W. The paper has no such aircraft."""
        ratio = airspeed**2 / (2 * self.hover_induced_velocity**2)
        return np.asarray(
            self.blade_power * (1 + 3 * (airspeed / self.tip_speed) ** 2)
            + self.induced_power / np.sqrt(np.sqrt(1 + ratio**2) + ratio)
            + self.c1 * airspeed**3
        )


def _built_in(aircraft: Airframe) -> type[FixedWing] | type[RotaryWing]:
    return FixedWing if isinstance(aircraft, FixedWing) else RotaryWing


def _plus(watts: float, power: Power, *motion: Array | float) -> Array:
    return watts + power(*motion)


def _model_of(given: Any) -> str:
    if isinstance(given, dict):
        return str(given.get("model", "fixed_wing"))
    return str(getattr(given, "model", ""))


Aircraft = Annotated[
    Annotated[FixedWing, Tag("fixed_wing")] | Annotated[RotaryWing, Tag("rotary_wing")],
    Discriminator(
        _model_of,
        custom_error_type="aircraft_model",
        custom_error_message="should be a mapping whose model is fixed_wing or rotary_wing",
    ),
]

# docs/reference/aircraft.md gives the source of each.
PRESETS: dict[str, FixedWing | RotaryWing] = {
    "fixed-wing": FixedWing(),
    "light-fixed-wing": FixedWing(
        c1=9.26e-4, c2=2250, min_speed=3, max_speed=100, max_acceleration=5
    ),
    "sitl-plane": FixedWing(
        c1=0.0276, c2=62.8, mass=2, min_speed=16, max_speed=26, max_climb=2, max_sink=2
    ),
    "quadrotor": RotaryWing(),
}
