"""A scenario as the user states it, in metres from its origin."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    PrivateAttr,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError
from shapely.geometry.base import BaseGeometry

from ..errors import BadInputError
from .aircraft import PRESETS, Aircraft, FixedWing
from .airspace import MAX_VERTICES, MAX_ZONES, Zone
from .amounts import Bits, Joules
from .job import LAPS, CollectData, Job
from .provenance import Provenance
from .radio import Radio
from .terrain import Terrain
from .validation import explain
from .values import (
    Array,
    Coordinate,
    Decibels,
    Elevation,
    NonNegative,
    Number,
    Positive,
    Section,
    Velocity,
    refuse_booleans,
)

MAX_NODES = 1000
MAX_FLEET = 32
MAX_SORTIES = 100
MAX_PERIOD = 4 * 3600  # s
MAX_SPAN = 200e3  # m between nodes
MAX_SLOTS = 200_000  # fine slots in a lap
MAX_SHARES = 15e6  # fine slots times nodes
GAP = 10.0  # m: the least room in which to fly over or under a zone
OVERFLIGHT = 400.0  # m above min_height; a zone that reaches higher is flown round


def _is_read(given: object) -> Terrain:
    if not isinstance(given, Terrain):
        raise ValueError("should be a raster's path, or a list of them, given to load_scenario")
    return given


Ground = Annotated[Terrain, PlainValidator(_is_read), PlainSerializer(lambda terrain: terrain)]
Height = Annotated[Number, Field(ge=1, le=1e5)]
Period = Annotated[Number, Field(ge=0.1, le=MAX_PERIOD)]
Count = Annotated[int, Field(ge=1, le=MAX_SORTIES), BeforeValidator(refuse_booleans)]
Weight = Annotated[Number, Field(ge=1e-6, le=1e12)]


class Node(Section):
    """A ground node: a radio from which data is collected."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    x: Coordinate  # m east
    y: Coordinate  # m north
    weight: Weight = 1
    tx_power: Positive | None = None  # W
    data: Bits | None = None  # to fetch
    gain_db: Decibels = 0
    height: Annotated[NonNegative, Field(le=1000)] = 0  # m from the ground to the antenna
    elevation: Elevation | None = None  # of the ground, where there is no terrain

    @field_validator("name")
    @classmethod
    def _is_printable(cls, name: str) -> str:
        if any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
            raise ValueError("a name cannot hold control characters")
        return name


class Horizon(Section):
    """The receding horizon: the lengths of a window, of its executed part and of the slots."""

    window: Positive = 120  # s
    execute: Annotated[Positive, Field(ge=0.1)] = 80  # s
    fine_segment: Positive = 30  # m
    coarse_segment: Positive = 120  # m

    @model_validator(mode="after")
    def _is_ordered(self) -> "Horizon":
        for small, large in (("execute", "window"), ("fine_segment", "coarse_segment")):
            if (low := getattr(self, small)) > (high := getattr(self, large)):
                raise ValueError(f"{small} ({low:g}) must not be above {large} ({high:g})")
        return self


class Origin(Section):
    """The place on Earth of x = y = 0."""

    latitude: Annotated[Number, Field(ge=-90, le=90)]
    longitude: Annotated[Number, Field(ge=-180, le=360)]
    elevation: Elevation | None = None  # of z = 0


class Home(Section):
    """Where every flight takes off and lands."""

    x: Coordinate
    y: Coordinate
    elevation: Elevation | None = None  # where there is no terrain; by default the nearest node's


class Landing(Section):
    """A fixed wing's final approach."""

    heading: Annotated[Number, Field(ge=0, le=360)] | None = None  # degrees from north
    slope: Annotated[Number, Field(ge=1, le=30)] = 4.5  # degrees


class Fleet(Section):
    """The number of aircraft, and the distance between their routes."""

    size: Annotated[int, Field(ge=1, le=MAX_FLEET), BeforeValidator(refuse_booleans)]
    separation: Annotated[Number, Field(ge=1, le=1e4)] = 50  # m between any two routes

    @model_validator(mode="before")
    @classmethod
    def _may_be_its_size_alone(cls, given: object) -> object:
        return {"size": given} if isinstance(given, int | float | str) else given


class Wind(Section):
    """The velocity of the air."""

    east: Velocity = 0  # m/s
    north: Velocity = 0


class Start(Section):
    """The simulated aircraft's first state."""

    x: Coordinate
    y: Coordinate
    vx: Velocity = 0
    vy: Velocity = 0
    z: Coordinate | None = None  # where the height is free


class Outage(Section):
    """A time in which a simulated node sends nothing."""

    node: str
    start: NonNegative = 0  # s since the run began
    end: NonNegative = 1e12

    @model_validator(mode="after")
    def _is_ordered(self) -> "Outage":
        if self.end < self.start:
            raise ValueError(f"end ({self.end:g}) must not be before start ({self.start:g})")
        return self


class Simulation(Section):
    """The true world of a simulation, which the planner never reads."""

    seed: Annotated[int, Field(ge=0)] = 0
    start: Start | None = None
    wind: Wind | None = None  # the scenario's own wind where absent
    gust: Annotated[NonNegative, Field(le=100)] = 0  # m/s RMS
    rician_k_db: Decibels | None = None
    node_offsets_db: dict[str, Decibels] = Field(default_factory=dict)
    outages: tuple[Outage, ...] = ()
    power_factor: Annotated[Number, Field(ge=0.1, le=10)] = 1  # drawn, over modelled
    radio: dict[str, Any] | None = None  # keys of the scenario's radio, as they truly are


class BadScenarioError(BadInputError, ValidationError):
    """A bad value for a `Scenario`: a BadInputError, and pydantic's error with `errors()`."""

    def __str__(self) -> str:
        return explain(self, Scenario, {})


@contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except ValidationError as failure:
        details: list[Any] = [
            {**each, "type": PydanticCustomError(each["type"], each["msg"], each.get("ctx"))}
            for each in failure.errors()
        ]
        raise BadScenarioError.from_exception_data(failure.title, details) from None


class Scenario(Section):
    """Everything a plan depends on. docs/scenario.md describes each key. Raises BadInputError."""

    nodes: tuple[Node, ...] = Field(max_length=MAX_NODES)
    period: Period | Literal["auto"] = 600  # s
    period_share: Annotated[Number, Field(gt=0, le=1)] = 0.95
    max_period: Period | None = None  # s
    fleet: Fleet | None = None
    home: Home | None = None
    landing: Landing = Landing()
    battery_energy: Joules | None = None  # for one flight or, without a home, one lap
    battery_reserve: Annotated[Number, Field(ge=0, le=0.9)] = 0.2  # left on landing
    batteries: Count | None = None  # the most sorties that may be flown
    altitude: Height = 100  # m
    min_height: Height | None = None  # m above the ground
    max_height: Height | None = None
    terrain: Ground | None = None
    terrain_error: Annotated[NonNegative, Field(le=1000)] = 0  # m that the true ground may be lower
    aircraft: Aircraft = FixedWing()
    radio: Radio = Radio()
    horizon: Horizon = Horizon()
    origin: Origin | None = None
    wind: Wind = Wind()
    no_fly: tuple[Zone, ...] = Field(default=(), max_length=MAX_ZONES)
    geofence: Zone | None = None
    margin: Annotated[NonNegative, Field(le=1e5)] = 0  # m from zones and fence
    vertical_margin: Annotated[NonNegative, Field(le=1e5)] = 0  # m from a zone's floor and ceiling
    max_distance: Annotated[Number, Field(ge=10, le=1e6)] | None = None  # m from home, sideways
    simulation: Simulation = Simulation()
    _provenance: Provenance = PrivateAttr(default_factory=Provenance)

    if not TYPE_CHECKING:  # to a type checker, pydantic's own signatures stand

        def __init__(self, /, **keys):
            with _as_bad_input():
                super().__init__(**keys)

        __init__.__pydantic_base_init__ = True  # or validation would call it again

        @classmethod
        def model_validate(cls, *given, **options):
            """Return the scenario of a mapping. Raises BadScenarioError."""
            with _as_bad_input():
                return super().model_validate(*given, **options)

        @classmethod
        def model_validate_json(cls, *given, **options):
            """Return the scenario of a JSON text. Raises BadScenarioError."""
            with _as_bad_input():
                return super().model_validate_json(*given, **options)

    @field_validator("period", mode="wrap")
    @classmethod
    def _is_a_time_or_auto(cls, given: object, check: ValidatorFunctionWrapHandler) -> object:
        try:
            return check(given)
        except ValueError:
            raise ValueError(
                f"should be auto or from 0.1 to {MAX_PERIOD} s, not {given!r:.40}"
            ) from None

    @field_validator("aircraft", mode="before")
    @classmethod
    def _look_up_preset(cls, given: object) -> object:
        if isinstance(given, str) and given not in PRESETS:
            raise ValueError(f"{given!r:.40} is no preset; choose from {', '.join(PRESETS)}")
        return PRESETS[given] if isinstance(given, str) else given

    @field_validator("nodes")
    @classmethod
    def _nodes_form_one_site(cls, nodes: tuple[Node, ...]) -> tuple[Node, ...]:
        if not nodes:
            raise ValueError("at least one node is needed")
        name, count = Counter(node.name for node in nodes).most_common(1)[0]
        if count > 1:
            raise ValueError(f"duplicate name {name!r}")
        span = np.ptp([(node.x, node.y) for node in nodes], axis=0).max()
        if span > MAX_SPAN:
            raise ValueError(f"{span / 1e3:.0f} km apart; the limit is {MAX_SPAN / 1e3:.0f} km")
        return nodes

    @model_validator(mode="after")
    def _simulation_names_known_nodes(self) -> "Scenario":
        truth = self.simulation
        mentions = {
            "node_offsets_db": set(truth.node_offsets_db),
            "outages": {outage.node for outage in truth.outages},
        }
        for key, names in mentions.items():
            if unknown := names - {node.name for node in self.nodes}:
                raise ValueError(f"simulation.{key}: no node is named {min(unknown)!r}")
        return self

    @model_validator(mode="after")
    def _is_within_limits(self) -> "Scenario":
        if self.period != "auto" and self.period > self.longest_period:
            if self.max_period and self.period > self.max_period:
                raise ValueError(f"period: above max_period ({self.max_period:g} s)")
            raise ValueError(
                f"period: above {self.longest_period:.4g} s, the limit for this many nodes in "
                "slots this short; raise horizon.fine_segment"
            )
        vertices = sum(len(zone.polygon or ()) for zone in self.no_fly)
        if vertices > MAX_VERTICES:
            raise ValueError(f"no_fly: {vertices} vertices; the limit is {MAX_VERTICES}")
        return self

    @model_validator(mode="after")
    def _each_aircraft_has_a_node(self) -> "Scenario":
        if self.fleet_size > len(self.nodes):
            raise ValueError(
                f"fleet: {self.fleet_size} aircraft for {len(self.nodes)} node(s); each needs one"
            )
        if self.fleet_size > 1 and self.simulation.start:
            raise ValueError(
                "simulation.start: a fleet starts from home, or each in its own airspace"
            )
        return self

    @model_validator(mode="after")
    def _has_the_home_that_it_needs(self) -> "Scenario":
        if self.max_distance and not self.home:
            raise ValueError("max_distance: is measured from home, and there is none")
        if self.batteries and not isinstance(self.job, CollectData):
            raise ValueError("batteries: needs a home, and nodes with data")
        return self

    @model_validator(mode="after")
    def _heights_leave_room(self) -> "Scenario":
        low, high = self.heights[0], self.greatest_height
        least = "min_height" if self.min_height else "min_height, which defaults to altitude"
        if self.is_height_free and low >= high:
            raise ValueError(f"{least} ({low:g}) must be below the greatest height ({high:g})")
        if self.is_height_free and low >= high - self.terrain_error:
            raise ValueError(
                f"max_height: {high - low:g} m above min_height is too little, where the resampled "
                f"terrain may be {self.terrain_error:g} m off; raise it, or plan a smaller site"
            )
        fence = self.geofence.band if self.geofence else (-np.inf, np.inf)
        if not self.is_height_free and low > high:
            raise ValueError(f"altitude ({low:g}) is above the greatest height ({high:g})")
        if not self.is_height_free and low < fence[0]:
            raise ValueError(f"altitude ({low:g}) is below the geofence's floor ({fence[0]:g})")
        return self

    @model_validator(mode="after")
    def _true_radio_is_one(self) -> "Scenario":
        try:
            self.true_radio  # noqa: B018
        except ValidationError as failure:
            error = failure.errors()[0]
            cause = "unknown key" if error["type"] == "extra_forbidden" else error["msg"]
            key = "".join(f".{step}" for step in error["loc"][:1])
            raise ValueError(
                f"simulation.radio{key}: {cause.removeprefix('Value error, ')}"
            ) from None
        return self

    @property
    def provenance(self) -> Provenance:
        """Its files and warnings. It is the package's own type, which may change."""
        return self._provenance

    def with_provenance(self, provenance: Provenance) -> "Scenario":
        """Return a copy with other files and warnings."""
        copy = self.model_copy()
        copy._provenance = provenance
        return copy

    @property
    def true_radio(self) -> Radio:
        """The radio of the simulation."""
        return Radio.model_validate(self.radio.model_dump() | (self.simulation.radio or {}))

    @property
    def job(self) -> Job:
        """What the scenario asks for. It is the package's own type, which may change."""
        data = np.array([node.data or 0.0 for node in self.nodes])
        return CollectData(data, self.batteries) if self.home and data.any() else LAPS

    @property
    def data(self) -> Array | None:
        """(L,) bits to fetch. None if the job is to fly laps."""
        return job.data if isinstance(job := self.job, CollectData) else None

    @property
    def fleet_size(self) -> int:
        """The number of aircraft."""
        return self.fleet.size if self.fleet else 1

    @property
    def separation(self) -> float:
        """The least distance between two aircraft's routes, in m."""
        return self.fleet.separation if self.fleet else 0.0

    @property
    def is_height_free(self) -> bool:
        """Whether the planner chooses the height, rather than fly level at `altitude`."""
        return self.terrain is not None or self.min_height is not None

    @property
    def datum(self) -> float | None:
        """The elevation of z = 0, in m. None if the scenario has none: it is then at home."""
        if self.origin and self.origin.elevation is not None:
            return self.origin.elevation
        known = [node.elevation for node in self.nodes if node.elevation is not None]
        return 0.0 if self.terrain else max(known, default=None)

    @property
    def node_ground(self) -> Array:
        """(L,) m: the z of the ground at each node, by its `elevation` alone."""
        zero = self.datum or 0.0
        return np.array([0.0 if n.elevation is None else n.elevation - zero for n in self.nodes])

    @property
    def ground_span(self) -> tuple[float, float]:
        """Without terrain, the z of the lowest and the highest ground that is known, in m."""
        known, home = self.node_ground.tolist(), self.home
        if home and home.elevation is not None and self.datum is not None:
            known.append(home.elevation - self.datum)
        return min(known), max(known)

    @property
    def ground_error(self) -> float:
        """The most by which the true ground is below the one that a free height is above, in m."""
        if self.terrain:
            return self.terrain_error
        lowest, highest = self.ground_span
        return self.terrain_error + max(highest, 0) - lowest

    @property
    def greatest_height(self) -> float:
        """In m above the true ground, by `max_height` and the geofence."""
        return min(self.max_height or np.inf, self.geofence.band[1] if self.geofence else np.inf)

    @property
    def heights(self) -> tuple[float, float]:
        """The least and the greatest height above the ground at which it may fly, in m."""
        if not self.is_height_free:
            highest = float(self.node_ground.max())
            return self.altitude - highest, self.altitude - self.ground_span[0]
        floor = self.geofence.band[0] if self.geofence else -np.inf
        high = self.greatest_height - self.ground_error
        return max(self.min_height or self.altitude, floor), high

    @property
    def range_circle(self) -> BaseGeometry | None:
        """The ground within `max_distance` of home; None without that key."""
        if not (self.home and self.max_distance):
            return None
        return shapely.Point(self.home.x, self.home.y).buffer(self.max_distance, 32)

    def band_of(self, zone: Zone) -> tuple[float, float]:
        """Return a zone's floor and ceiling in m above the ground, with the vertical margin."""
        return zone.band[0] - self.vertical_margin, zone.band[1] + self.vertical_margin

    @property
    def walls(self) -> tuple[Zone, ...]:
        """The zones that must be flown round."""
        return tuple(zone for zone in self.no_fly if self._closed(zone) == (-np.inf, np.inf))

    @property
    def layers(self) -> list[tuple[Zone, tuple[float, float]]]:
        """The zones that may be flown over or under, each with the heights that it closes."""
        bands = ((zone, self._closed(zone)) for zone in self.no_fly)
        return [(zone, band) for zone, band in bands if band and band != (-np.inf, np.inf)]

    def _closed(self, zone: Zone) -> tuple[float, float] | None:
        """Its floor and ceiling, infinite where there is no room to pass. None if it is clear."""
        if (band := self.band_of(zone)) == (-np.inf, np.inf):
            return band
        (floor, ceiling), (low, high) = band, self.heights
        if not self.is_height_free:
            return None if floor > high or ceiling < low else (-np.inf, np.inf)
        if floor >= self.greatest_height or ceiling <= low:
            return None
        under, over = floor >= low + GAP, ceiling <= min(high - GAP, low + OVERFLIGHT)
        return floor if under else -np.inf, ceiling if over else np.inf

    @property
    def longest_period(self) -> float:
        """The longest lap, in s, that the user and the size limits allow."""
        slot = min(self.horizon.fine_segment / self.aircraft.max_speed, self.horizon.execute)
        slots = min(MAX_SLOTS, MAX_SHARES / len(self.nodes))
        return min(self.max_period or MAX_PERIOD, slots * slot)
