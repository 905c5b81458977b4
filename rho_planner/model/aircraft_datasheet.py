"""An aircraft's constants, from what its maker says of it. The manual gives the sources."""

from collections.abc import Mapping
from math import pi, sqrt
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator

from .aircraft import RotaryWing
from .units import GRAVITY, LENGTH, MASS, POWER, SPEED, TIME
from .values import Number, Positive, Section, refuse_booleans

SEA_LEVEL_DENSITY = 1.225  # kg/m³
# A DJI Matrice 100, by Rodrigues and others (2021): its power at one speed, over that of a hover.
MEASURED_SPEED, MEASURED_SHARE, FASTEST_MEASURED = 7.7, 434 / 476, 12.0  # m/s
MEASURED_DRAG = 1.7e-4  # c1 over the hover power, in s³/m³, that also gives its 456 W at 4 m/s
MEASURED_INDUCED_VELOCITY = 6.55  # m/s
LARGEST_ROTOR = 2.5  # m
MERIT = 0.5  # the power of momentum theory over that which is drawn
MOST_INDUCED = 0.8  # of the hover power
GLIDE_RATIO = 6.0  # of a small plane, times the efficiency of its drive
BEST_GLIDE_RATIO, WRONG_UNIT = 40.0, 20.0  # of any plane; times too little power
SLOWEST, FASTEST = 0.9, 1.4  # of a plane's cruise
KEYS = {
    "rotary_wing": ("hover_time", "hover_power", "rotors", "rotor_diameter"),
    "fixed_wing": ("endurance", "cruise_speed"),
}
POWER_KEYS = {
    "rotary_wing": ("blade_power", "induced_power", "hover_induced_velocity", "c1"),
    "fixed_wing": ("c1", "c2", "endurance_speed", "endurance_power"),
}
Duration = Annotated[Number, Field(ge=1, le=1e6), TIME]
Constants = dict[str, float]


class Datasheet(Section):
    """The keys of `aircraft` from which constants follow. They hold at sea level."""

    mass: Annotated[Positive, MASS] | None = None
    hover_time: Duration | None = None
    """How long a multirotor hovers on the whole of `battery_energy`, at sea level."""
    hover_power: Annotated[Positive, POWER] | None = None
    """The power of that hover. Unlike `hover_time`, it holds for any battery."""
    rotors: Annotated[int, Field(ge=1, le=32), BeforeValidator(refuse_booleans)] = 4
    """How many rotors it has."""
    rotor_diameter: Annotated[Number, Field(ge=0.02), LENGTH] | None = None
    """Of one rotor. It shapes the curve of power between a hover and the cruise."""
    endurance: Duration | None = None
    """How long a plane flies on the whole of `battery_energy`."""
    cruise_speed: Annotated[Number, Field(ge=1, le=200), SPEED] | None = None
    """The airspeed of that flight, at sea level."""

    @field_validator("rotor_diameter")
    @classmethod
    def _is_not_in_inches(cls, metres: float | None) -> float | None:
        if metres and metres > LARGEST_ROTOR:
            raise ValueError(f"{metres:g} m is too large; for inches, write {metres:g} in")
        return metres

    @classmethod
    def among(cls, keys: Mapping[str, Any]) -> "Datasheet":
        """Return the datasheet in an aircraft's keys. An error names the key in the scenario."""
        own = {key: value for key, value in keys.items() if key in cls.model_fields}
        return TypeAdapter(dict[str, Datasheet]).validate_python({"aircraft": own})["aircraft"]

    @property
    def induced_velocity(self) -> float | None:
        """In a hover, in m/s, by momentum theory; None without the mass and the rotors' size."""
        if not (self.mass and self.rotor_diameter):
            return None
        area = self.rotors * pi * self.rotor_diameter**2 / 4
        return sqrt(self.mass * GRAVITY / (2 * SEA_LEVEL_DENSITY * area))

    def multirotor(self, battery: float | None, ratio: float) -> Constants:
        """Return a multirotor's constants, where true airspeeds are `ratio` times equivalent ones.

        In thin air the rotors turn faster: each speed and each power grows by that ratio.
        """
        v0 = self.induced_velocity or MEASURED_INDUCED_VELOCITY
        if self.hover_time and self.hover_power:
            raise ValueError("give either hover_time or hover_power")
        if self.hover_time:
            power = _joules(battery, "hover_time") / self.hover_time
        elif not (power := self.hover_power or 0):
            if not self.mass:
                raise ValueError("give hover_time, or at least the mass")
            power = self.mass * GRAVITY * v0 / MERIT
        self._check_lift(power, v0)
        blades, induced = (
            float(each.level_power(MEASURED_SPEED, 0.0))
            for each in (
                RotaryWing(blade_power=1, induced_power=1e-12, c1=MEASURED_DRAG),
                RotaryWing(
                    blade_power=1e-12, induced_power=1, hover_induced_velocity=v0, c1=MEASURED_DRAG
                ),
            )
        )
        share = min((blades - MEASURED_SHARE) / (blades - induced), MOST_INDUCED)
        return {
            "mass": self.mass or MERIT * power / (GRAVITY * v0),
            "blade_power": ratio * (1 - share) * power,
            "induced_power": ratio * share * power,
            "tip_speed": ratio * RotaryWing().tip_speed,
            "hover_induced_velocity": ratio * v0,
            "c1": MEASURED_DRAG * power / ratio**2,
            "max_speed": FASTEST_MEASURED,
        }

    def plane(self, battery: float | None, ratio: float) -> Constants:
        """Return a fixed wing's. Its cruise is taken for the speed of least power."""
        if not (self.endurance and self.cruise_speed):
            raise ValueError("give both endurance and cruise_speed")
        power, speed = _joules(battery, "endurance") / self.endurance, self.cruise_speed
        self._check_lift(power, speed / BEST_GLIDE_RATIO)
        return {
            "mass": self.mass or GLIDE_RATIO * power / (GRAVITY * speed),
            "c1": power / (4 * speed**3) / ratio**2,
            "c2": 3 * power * speed / 4 * ratio**2,
            "min_speed": SLOWEST * speed * ratio,
            "max_speed": FASTEST * speed * ratio,
        }

    def _check_lift(self, power: float, sink: float) -> None:
        """Staying up takes at least the weight times a speed, in m/s."""
        if self.mass and power < (least := self.mass * GRAVITY * sink) / WRONG_UNIT:
            raise ValueError(
                f"{self.mass:g} kg cannot fly on {power:.3g} W, but needs {least:.0f} W; write the "
                "units of mass and battery_energy, since plain numbers are kg and J"
            )


def has_datasheet(given: object) -> bool:
    """Return whether an `aircraft` is a mapping with any key of a datasheet."""
    return isinstance(given, dict) and any(key in given for keys in KEYS.values() for key in keys)


def model_of(keys: Mapping[str, Any]) -> str:
    """Return an aircraft's `model`. Without one, a key that only a multirotor has tells it."""
    has_rotors = any(key in keys for key in KEYS["rotary_wing"])
    return str(keys.get("model", "rotary_wing" if has_rotors else "fixed_wing"))


def with_constants(keys: Mapping[str, Any], battery: float | None, ratio: float) -> dict[str, Any]:
    """Return an aircraft's keys with constants in place of its datasheet. Written ones win."""
    sheet, model = Datasheet.among(keys), model_of(keys)
    rest = {key: value for key, value in keys.items() if key not in Datasheet.model_fields}
    if model not in KEYS:  # which the aircraft's own validation names
        return rest
    if foreign := sorted(sheet.model_fields_set - {"mass", *KEYS[model]}):
        raise ValueError(
            f"aircraft.{foreign[0]}: is not for a {model}, which has {', '.join(KEYS[model])}"
        )
    try:
        found = (sheet.multirotor if model == "rotary_wing" else sheet.plane)(battery, ratio)
    except ValueError as error:
        raise ValueError(f"aircraft: {error}") from None
    if "endurance_speed" in rest:
        del found["c1"], found["c2"]
    return {key: float(f"{value:.6g}") for key, value in found.items()} | rest | {"model": model}


def _joules(battery: float | None, key: str) -> float:
    if not battery:
        raise ValueError(f"{key} is for the whole battery, so give battery_energy too, as 90 Wh")
    return battery
