"""A scenario as the user states it, in metres from its origin."""

from collections import Counter
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, field_validator, model_validator

from .aircraft import PRESETS, Aircraft, FixedWing
from .airspace import MAX_VERTICES, MAX_ZONES, Zone
from .channel import Radio
from .values import Coordinate, Decibels, NonNegative, Number, Positive, Section, Velocity

MAX_NODES = 1000
MAX_PERIOD = 4 * 3600  # s
MAX_SPAN = 200e3  # m between nodes
MAX_SLOTS = 200_000  # fine slots in a lap
MAX_SHARES = 15e6  # fine slots times nodes

Period = Annotated[Number, Field(ge=0.1, le=MAX_PERIOD)]
Weight = Annotated[Number, Field(ge=1e-6, le=1e12)]


class Node(Section):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    x: Coordinate  # m east
    y: Coordinate  # m north
    weight: Weight = 1
    tx_power: Positive | None = None  # W

    @field_validator("name")
    @classmethod
    def _is_printable(cls, name: str) -> str:
        if any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
            raise ValueError("a name cannot hold control characters")
        return name


class Horizon(Section):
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
    latitude: Annotated[Number, Field(ge=-90, le=90)]
    longitude: Annotated[Number, Field(ge=-180, le=360)]


class Wind(Section):
    east: Velocity = 0  # m/s
    north: Velocity = 0


class Start(Section):
    x: Coordinate
    y: Coordinate
    vx: Velocity = 0
    vy: Velocity = 0


class Outage(Section):
    node: str
    start: NonNegative = 0  # s since the run began
    end: NonNegative = 1e12

    @model_validator(mode="after")
    def _is_ordered(self) -> "Outage":
        if self.end < self.start:
            raise ValueError(f"end ({self.end:g}) must not be before start ({self.start:g})")
        return self


class Simulation(Section):
    """The truth, which the planner never reads."""

    seed: Annotated[int, Field(ge=0)] = 0
    start: Start | None = None
    wind: Wind | None = None  # the scenario's own wind where absent
    gust: Annotated[NonNegative, Field(le=100)] = 0  # m/s RMS
    rician_k_db: Decibels | None = None
    node_offsets_db: dict[str, Decibels] = Field(default_factory=dict)
    outages: tuple[Outage, ...] = ()


class Scenario(Section):
    """Everything a plan depends on. docs/scenario.md describes each key."""

    nodes: tuple[Node, ...] = Field(max_length=MAX_NODES)
    period: Period | Literal["auto"] = 600  # s
    period_share: Annotated[Number, Field(gt=0, le=1)] = 0.95
    max_period: Period | None = None  # s
    battery_energy: Positive | None = None  # J for one lap
    altitude: Annotated[Number, Field(ge=1, le=1e5)] = 100  # m
    aircraft: Aircraft = FixedWing()
    radio: Radio = Radio()
    horizon: Horizon = Horizon()
    origin: Origin | None = None
    wind: Wind = Wind()
    no_fly: tuple[Zone, ...] = Field(default=(), max_length=MAX_ZONES)
    geofence: Zone | None = None
    margin: Annotated[NonNegative, Field(le=1e5)] = 0  # m from zones and fence
    simulation: Simulation = Simulation()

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

    @property
    def longest_period(self) -> float:
        """The longest lap, in s, that the user and the size limits allow."""
        slot = min(self.horizon.fine_segment / self.aircraft.max_speed, self.horizon.execute)
        slots = min(MAX_SLOTS, MAX_SHARES / len(self.nodes))
        return min(self.max_period or MAX_PERIOD, slots * slot)
