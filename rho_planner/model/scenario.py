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
from .aircraft import PRESETS, Aircraft, FixedWing, RotaryWing
from .aircraft_datasheet import has_datasheet, with_constants
from .airspace import MAX_VERTICES, MAX_ZONES, Zone
from .amounts import Joules
from .atmosphere import true_over_equivalent
from .autopilot import ARDUPILOT, Autopilot, Firmware, autopilot_of
from .job import DEFAULT_OBJECTIVE, CollectData, FlyLaps, Job, ObjectiveName
from .provenance import Provenance
from .radio import Radio
from .radio_datasheet import keeps_the_papers_gain
from .sections import Fleet, Home, Horizon, Landing, Node, Origin, RouteEnd, Simulation, Wind
from .terrain import Terrain
from .units import LENGTH, SHARE, TIME
from .user_functions import UserModels
from .validation import explain
from .values import (
    Array,
    NonNegative,
    Number,
    Section,
    refuse_booleans,
)

MAX_NODES = 1000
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
Height = Annotated[Number, Field(ge=1, le=1e5), LENGTH]
Margin = Annotated[NonNegative, Field(le=1e5), LENGTH]
Period = Annotated[Number, Field(ge=0.1, le=MAX_PERIOD), TIME]
Count = Annotated[int, Field(ge=1, le=MAX_SORTIES), BeforeValidator(refuse_booleans)]


def nodes_of_rows(given: Any) -> Any:
    """Return an array's rows of x, y and perhaps height as nodes. Anything else stays as it is."""
    rows = given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(rows, list | tuple):
        return given
    nodes = [row.tolist() if isinstance(row, np.ndarray) else row for row in rows]
    for k, row in enumerate(nodes):
        is_row = isinstance(row, list | tuple)
        if is_row and len(row) in (2, 3):
            nodes[k] = {"name": f"gn{k + 1}"} | dict(zip(("x", "y", "height"), row, strict=False))
        elif is_row or isinstance(given, np.ndarray):
            raise ValueError(f"each row should be x and y, and perhaps height, not {row!r:.40}")
    return nodes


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
    """Everything a plan depends on. Raises BadInputError."""

    nodes: Annotated[tuple[Node, ...], BeforeValidator(nodes_of_rows)] = Field(max_length=MAX_NODES)
    """The radios on the ground: a list of nodes, or the path of a site file."""
    objective: ObjectiveName = DEFAULT_OBJECTIVE
    """What is optimised: `max-min-efficiency`, `sum-efficiency`, `max-min-rate` or `min-time`."""
    start: RouteEnd | None = None
    """Where an open route begins. Without it and `finish`, the plan is a closed lap."""
    finish: RouteEnd | None = None
    """Where an open route ends."""
    period: Period | Literal["auto"] = 600
    """How long a lap lasts, or `auto` to let the planner choose. A sortie does not use it."""
    period_share: Annotated[Number, Field(gt=0, le=1), SHARE] = 0.95
    """`auto` takes the shortest period that gives this share of a long lap's bit/J."""
    max_period: Period | None = None
    """The longest period that `auto` may choose."""
    fleet: Fleet | None = None
    """Several aircraft that share the nodes. A number alone is their `size`."""
    home: Home | None = None
    """Where the aircraft takes off and lands. With it, a plan is a whole flight."""
    landing: Landing = Landing()
    """A fixed wing's final approach."""
    battery_energy: Joules | None = None
    """What a full battery holds: an energy, or `capacity_mah` and `voltage`."""
    battery_reserve: Annotated[Number, Field(ge=0, le=0.9), SHARE] = 0.2
    """The share of the battery that must be left on landing. It needs a `home`."""
    speed_tolerance: Annotated[Number, Field(ge=0, le=0.5), SHARE] = 0.1
    """The share by which an exported mission may be flown too fast or too slowly."""
    batteries: Count | None = None
    """The most sorties that may be flown. They then fetch the data that is worth most."""
    altitude: Height = 100
    """The height of level flight, above the highest node."""
    min_height: Height | None = None
    """The least height above the ground. With it, the planner chooses the height."""
    max_height: Height | None = None
    """The greatest height above the ground."""
    terrain: Ground | None = None
    """The path of a raster of elevations, a list of them, or a folder."""
    terrain_error: Annotated[NonNegative, Field(le=1000), LENGTH] = 0
    """How far the true ground may lie below the terrain. Reading a raster sets it."""
    aircraft: Aircraft = FixedWing()
    """A preset's name, the figures of a datasheet, or the constants of a model."""
    params: dict[str, Number] | None = None
    """The autopilot's parameters: the path of their file, or their values by name."""
    radio: Radio = Radio()
    """A preset's name, the figures of a datasheet, or the constants of the link."""
    horizon: Horizon = Horizon()
    """How far ahead the planner looks in detail, and how often it plans again."""
    origin: Origin | None = None
    """The place on Earth of x = y = 0. For nodes in degrees, it defaults to their middle."""
    wind: Wind = Wind()
    """The wind that is forecast. Give `speed` and `from`, or `east` and `north`."""
    no_fly: tuple[Zone, ...] = Field(default=(), max_length=MAX_ZONES)
    """Zones to keep out of: a list of shapes and paths of site files, or one path."""
    geofence: Zone | None = None
    """The area to stay inside: one shape, or the path of a site file."""
    margin: Margin = 0
    """The distance to keep from zones and fence. Leave room in it for tracking errors."""
    vertical_margin: Margin = 0
    """The height to keep above a zone's ceiling and below its floor."""
    max_distance: Annotated[Number, Field(ge=10, le=1e6), LENGTH] | None = None
    """How far the aircraft may fly from home, measured sideways."""
    simulation: Simulation = Simulation()
    """The true world of `sim` and `launch`. The planner never reads it."""
    _provenance: Provenance = PrivateAttr(default_factory=Provenance)
    _user_models: UserModels = PrivateAttr(default_factory=UserModels)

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

    @model_validator(mode="before")
    @classmethod
    def _reads_datasheets(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if keeps_the_papers_gain(given.get("radio"), given.get("terrain")):
            given = given | {
                "radio": given["radio"] | {"reference_gain_db": Radio().reference_gain_db}
            }
        if not has_datasheet(keys := given.get("aircraft", {})):
            return given
        site = cls.model_validate(given | {"aircraft": RotaryWing(max_speed=0.1), "params": None})
        constants = with_constants(keys, site.battery_energy, site.true_over_equivalent)
        return given | {"aircraft": constants}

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
            raise ValueError(
                f"{given!r:.40} is no preset; choose from {', '.join(PRESETS)}, "
                "or give your own, as {mass: 2.5 kg, hover_time: 25 min}"
            )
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
    def _aircraft_keeps_to_the_params(self) -> "Scenario":
        if self.params is not None:
            try:
                autopilot = autopilot_of(self.params, has_wings=bool(self.aircraft.min_speed))
                aircraft = autopilot.limiting(self.aircraft, self.true_over_equivalent)
            except ValueError as error:
                raise ValueError(f"params: {error}") from None
            vars(self).update(aircraft=aircraft, params=autopilot.used)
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
    def _objective_suits_the_job(self) -> "Scenario":
        has_data = isinstance(self.job, CollectData)
        if self.objective == "min-time" and not has_data:
            raise ValueError("objective: min-time is for sorties, so it needs a home and data")
        if has_data and self.objective not in (DEFAULT_OBJECTIVE, "min-time"):
            raise ValueError(
                f"objective: {self.objective} is for laps; a sortie fetches given data, "
                "on the least energy or with min-time"
            )
        return self

    @model_validator(mode="after")
    def _open_route_is_whole(self) -> "Scenario":
        ends = {"start": self.start, "finish": self.finish}
        for (key, end), other in zip(ends.items(), ("finish", "start"), strict=True):
            if end and not ends[other]:
                raise ValueError(f"{other}: required, since there is a {key}")
            if end and end.z is not None and not self.is_height_free:
                raise ValueError(f"{key}.z: the flight is level, at altitude; give min_height")
        if self.start and self.fleet_size > 1:
            raise ValueError("start: an open route is for one aircraft, and not for a fleet")
        if self.start and isinstance(self.job, CollectData):
            raise ValueError("start: a sortie for the nodes' data begins and ends at home")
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
    def user_models(self) -> UserModels:
        """The functions that it is planned with. It is the package's own type, which may change."""
        return self._user_models

    def with_user_models(self, models: UserModels) -> "Scenario":
        """Return a copy that is planned with these functions."""
        copy = self.model_copy()
        copy._user_models = models
        return copy

    @property
    def modelled_aircraft(self) -> FixedWing | RotaryWing:
        """The aircraft, with the user's own power if there is one."""
        power = self._user_models.power
        return self.aircraft.with_power(power) if power else self.aircraft

    def autopilot(self, firmware: Firmware | None = None) -> Autopilot:
        """Return that of `params`, or else a stock one; the package's own type, which may change.

        Raises BadInputError if `params` are another firmware's.
        """
        has_wings = bool(self.aircraft.min_speed)
        if not self.params:
            return Autopilot(firmware or ARDUPILOT, has_wings)
        own = autopilot_of(self.params, has_wings=has_wings)
        if firmware and firmware != own.firmware:
            raise BadInputError(f"params: are {own.name}'s, and the mission is for {firmware.name}")
        return own

    @property
    def true_over_equivalent(self) -> float:
        """The ratio of the airspeeds at the flight's height; 1 if no elevation is known."""
        if self.datum is None:
            return 1.0
        z = self.altitude
        if self.terrain:
            sites = np.array([(node.x, node.y) for node in self.nodes])
            z = float(self.terrain.at(sites).mean()) - self.datum + (self.min_height or z)
        return true_over_equivalent(self.datum + z)

    @property
    def terminals(self) -> list[Home | RouteEnd]:
        """Those of home, the start and the finish that it has."""
        return [each for each in (self.home, self.start, self.finish) if each]

    @property
    def true_radio(self) -> Radio:
        """The radio of the simulation."""
        truth = self.simulation.radio or {}
        modelled = {} if "preset" in truth else self.radio.model_dump()
        if "sensitivity" in truth:
            modelled.pop("noise_density_dbm_per_hz", None)
        return Radio.model_validate(modelled | truth)

    @property
    def job(self) -> Job:
        """What the scenario asks for. It is the package's own type, which may change."""
        data = np.array([node.data or 0.0 for node in self.nodes])
        if self.home and data.any():
            return CollectData(data, self.batteries, self.objective)
        return FlyLaps(self.objective)

    @property
    def data(self) -> Array | None:
        """(L,) bits to fetch. None if the job is to fly laps."""
        return job.data if isinstance(job := self.job, CollectData) else None

    @property
    def flight_energy(self) -> float:
        """The most J that a whole flight may take. With no home, nothing is kept in reserve."""
        return (self.battery_energy or np.inf) * (1 - self.battery_reserve * bool(self.home))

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
