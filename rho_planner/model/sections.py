"""The small sections of a scenario. The string after a field goes into the manual."""

from math import cos, radians, sin
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator, model_validator

from .amounts import Bits
from .units import ANGLE, LENGTH, POWER, SPEED, TIME
from .values import (
    Coordinate,
    Decibels,
    Elevation,
    NonNegative,
    Number,
    Positive,
    Seconds,
    Section,
    Velocity,
    refuse_booleans,
)

MAX_FLEET = 32
COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
Weight = Annotated[Number, Field(ge=1e-6, le=1e12)]


def _degrees_of_a_point(given: object) -> object:
    """Of the compass, as `SW` or `south-west`."""
    letters, points = str(given)[:40].upper().replace("-", "").replace(" ", ""), COMPASS.split()
    for word in ("NORTH", "EAST", "SOUTH", "WEST"):
        letters = letters.replace(word, word[0])
    return 22.5 * points.index(letters) if letters in points else given


Bearing = Annotated[Number, Field(ge=0, le=360), ANGLE, BeforeValidator(_degrees_of_a_point)]


class Node(Section):
    """A ground node: a radio from which data is collected."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    """Its name in all results."""
    x: Coordinate
    """East of the origin."""
    y: Coordinate
    """North of the origin."""
    weight: Weight = 1
    """In laps, its bits relative to the others'. With `batteries`, what its data is worth."""
    tx_power: Annotated[Positive, POWER] | None = None
    """Its transmit power, in place of the radio's."""
    data: Bits | None = None
    """What it holds. With a `home`, this makes the job one of sorties."""
    gain_db: Decibels = 0
    """Its own gain or loss, such as that of its antenna."""
    height: Annotated[NonNegative, Field(le=1000), LENGTH] = 0
    """From the ground up to its antenna."""
    elevation: Elevation | None = None
    """Of its ground above the sea. A terrain takes the place of this."""

    @field_validator("name")
    @classmethod
    def _is_printable(cls, name: str) -> str:
        if any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
            raise ValueError("a name cannot hold control characters")
        return name


class Horizon(Section):
    """The receding horizon: the lengths of a window, of its executed part and of the slots."""

    window: Annotated[Positive, TIME] = 120
    """How much of the future is planned in fine slots."""
    execute: Annotated[Positive, Field(ge=0.1), TIME] = 80
    """How much of each plan is flown before the next one takes over."""
    fine_segment: Annotated[Positive, LENGTH] = 30
    """The longest way that is flown in one fine slot."""
    coarse_segment: Annotated[Positive, LENGTH] = 120
    """The longest way that is flown in one slot beyond the window."""

    @model_validator(mode="after")
    def _is_ordered(self) -> "Horizon":
        for small, large in (("execute", "window"), ("fine_segment", "coarse_segment")):
            if (low := getattr(self, small)) > (high := getattr(self, large)):
                raise ValueError(f"{small} ({low:g}) must not be above {large} ({high:g})")
        return self


class Origin(Section):
    """The place on Earth of x = y = 0."""

    latitude: Annotated[Number, Field(ge=-90, le=90)]
    """In degrees north, on WGS 84."""
    longitude: Annotated[Number, Field(ge=-180, le=360)]
    """In degrees east."""
    elevation: Elevation | None = None
    """Of z = 0, above the sea."""


class Home(Section):
    """Where every flight takes off and lands."""

    x: Coordinate
    """East of the origin."""
    y: Coordinate
    """North of the origin."""
    elevation: Elevation | None = None
    """Of its ground, where there is no terrain. By default it is the nearest node's."""


class Landing(Section):
    """A fixed wing's final approach."""

    heading: Bearing | None = None
    """From north. By default the aircraft lands into the wind."""
    slope: Annotated[Number, Field(ge=1, le=30), ANGLE] = 4.5
    """Of the glide."""


class Fleet(Section):
    """The number of aircraft, and the distance between their routes."""

    size: Annotated[int, Field(ge=1, le=MAX_FLEET), BeforeValidator(refuse_booleans)]
    """The number of aircraft."""
    separation: Annotated[Number, Field(ge=1, le=1e4), LENGTH] = 50
    """The least distance between any two routes, seen from above."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_its_size_alone(cls, given: object) -> object:
        return {"size": given} if isinstance(given, int | float | str) else given


class Forecast(Section):
    """The wind as a forecast gives it."""

    speed: Annotated[NonNegative, Field(le=1000), SPEED]
    """Of the wind."""
    origin: Bearing = Field(alias="from")
    """The direction that it blows from, in degrees or as a point such as `SW`."""


class Wind(Section):
    """The velocity of the air."""

    east: Velocity = 0
    """The speed at which the air moves east."""
    north: Velocity = 0
    """The speed at which the air moves north."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_forecast(cls, given: object) -> object:
        if not (isinstance(given, dict) and given.keys() & {"speed", "from"}):
            return given
        if given.keys() & cls.model_fields:
            raise ValueError("give either east and north, or speed and from")
        forecast = Forecast.model_validate(given)
        speed, angle = forecast.speed, radians(forecast.origin)
        return {
            "east": round(-speed * sin(angle), 9) + 0,
            "north": round(-speed * cos(angle), 9) + 0,
        }


class RouteEnd(Section):
    """The start or the finish of an open route. Without a velocity, any will do."""

    x: Coordinate
    """East of the origin."""
    y: Coordinate
    """North of the origin."""
    vx: Velocity | None = None
    """The speed east, over the ground. Without it and `vy`, the planner chooses."""
    vy: Velocity | None = None
    """The speed north."""
    z: Coordinate | None = None
    """Where the height is free. By default it is just above the lowest that is allowed."""

    @model_validator(mode="after")
    def _has_a_whole_velocity(self) -> "RouteEnd":
        if (self.vx is None) != (self.vy is None):
            raise ValueError("give both vx and vy, or neither")
        return self


class Start(Section):
    """The simulated aircraft's first state."""

    x: Coordinate
    """East of the origin."""
    y: Coordinate
    """North of the origin."""
    vx: Velocity = 0
    """The speed east."""
    vy: Velocity = 0
    """The speed north."""
    z: Coordinate | None = None
    """Where the height is free."""


class Outage(Section):
    """A time in which a simulated node sends nothing."""

    node: str
    """The name of the node that falls silent."""
    start: Seconds = 0
    """When that begins, from the start of the run."""
    end: Seconds = 1e12
    """When it ends."""

    @model_validator(mode="after")
    def _is_ordered(self) -> "Outage":
        if self.end < self.start:
            raise ValueError(f"end ({self.end:g}) must not be before start ({self.start:g})")
        return self


class Simulation(Section):
    """The true world of a simulation, which the planner never reads."""

    seed: Annotated[int, Field(ge=0)] = 0
    """For the gusts, the fading and the noise on the reported wind."""
    start: Start | None = None
    """The aircraft's first state. By default it loiters near the middle of the nodes."""
    wind: Wind | None = None
    """The true wind, with the keys of `wind`. By default it is the forecast."""
    gust: Annotated[NonNegative, Field(le=100), SPEED] = 0
    """The RMS of the gusts, which last about 4 s."""
    rician_k_db: Decibels | None = None
    """The Rician factor of fading, which is drawn afresh at each step."""
    node_offsets_db: dict[str, Decibels] = Field(default_factory=dict)
    """By how many dB a node is stronger than modelled, for each name."""
    outages: tuple[Outage, ...] = ()
    """Times in which a node sends nothing."""
    power_factor: Annotated[Number, Field(ge=0.1, le=10)] = 1
    """The power that is drawn, over the model's."""
    radio: dict[str, Any] | None = None
    """Any keys of `radio`, as they truly are."""
