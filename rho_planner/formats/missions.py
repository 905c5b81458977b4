"""A lap for a ground station or a map: .plan, .waypoints, .kml and .geojson."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from math import isnan, nan
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..model.aircraft import FixedWing
from ..model.airspace import CIRCUMSCRIBED, Zone, outlines
from ..model.plan import Plan
from ..model.scenario import Scenario
from ..model.values import Array
from ..planning.thinning import Legs
from .geodesy import LocalFrame
from .results import table

WAYPOINT, RETURN_TO_LAUNCH, TAKEOFF, JUMP, CHANGE_SPEED = 16, 20, 22, 177, 178  # MAV_CMD
ABOVE_SEA, NO_PLACE, ABOVE_HOME = 0, 2, 3  # MAV_FRAME
LONGEST_EDGE = 500.0  # m on a map, whose edges are straight in degrees
CLIMB_PITCH = 15.0  # degrees
FIRST_OF_LAP = 3  # home, take-off and the lap's start come before it
NO_YAW = (0, 0, 0, nan)  # a yaw of 0 would mean: face north


class Autopilot(NamedTuple):
    name: str
    firmware: int  # MAV_AUTOPILOT
    most_items: int  # on its smaller boards
    most_fence_points: int
    keeps_home: bool  # as item 0; without it, every number is one less


AUTOPILOTS = {
    "ardupilot": Autopilot("ArduPilot", 3, 650, 70, keeps_home=True),
    "px4": Autopilot("PX4", 12, 500, 64, keeps_home=False),
}


class Shape(NamedTuple):
    """For a map. Its `role` lets the readers tell airspace from the rest."""

    kind: str
    places: list[list[float]]  # longitude and latitude
    properties: dict[str, Any]


class Item(NamedTuple):
    command: int
    frame: int = NO_PLACE
    parameters: tuple[float, ...] = (0, 0, 0, 0)
    place: tuple[float, ...] = (0, 0, 0)  # latitude, longitude, altitude


@dataclass(frozen=True, eq=False)
class Mission:
    scenario: Scenario
    frame: LocalFrame
    legs: Legs
    laps: int
    autopilot: Autopilot

    @property
    def has_wings(self) -> bool:
        return isinstance(self.scenario.aircraft, FixedWing)

    @property
    def size(self) -> int:
        """How many items the autopilot stores."""
        return int(self.on_board(len(self.items())))

    def on_board(self, index: Any) -> Any:
        """The autopilot's number for an index into `items`."""
        return index - (not self.autopilot.keeps_home)

    def degrees(self, metres: Any) -> list[list[float]]:
        return list(self.frame.to_degrees(np.array(metres, float)).round(8).tolist())

    def items(self) -> list[Item]:
        """Home, take-off, the lap, a jump that repeats it, and a return."""
        scenario, aircraft = self.scenario, self.scenario.aircraft
        start, *places = [
            (*place, scenario.altitude) for place in self.degrees(self.legs.positions)
        ]
        # A plane is given its airspeed, a multirotor its speed over the ground.
        wind = np.array([scenario.wind.east, scenario.wind.north]) * self.has_wings
        speeds = self.legs.speed_changes(wind)
        items = [
            Item(WAYPOINT, ABOVE_SEA, place=(*start[:2], 0)),
            Item(TAKEOFF, ABOVE_HOME, (CLIMB_PITCH * self.has_wings, 0, 0, nan), start),
            Item(WAYPOINT, ABOVE_HOME, NO_YAW, start),
        ]
        for leg, place in enumerate(places):
            if leg in speeds:
                speed = round(max(speeds[leg], aircraft.min_speed if self.has_wings else 0.2), 2)
                items.append(Item(CHANGE_SPEED, parameters=(int(not self.has_wings), speed, -1, 0)))
            items.append(Item(WAYPOINT, ABOVE_HOME, NO_YAW, place))
        return [
            *items,
            Item(JUMP, parameters=(FIRST_OF_LAP, self.laps - 1, 0, 0)),
            Item(RETURN_TO_LAUNCH),
        ]

    def zones(self) -> list[tuple[Zone, bool]]:
        """Each with whether the aircraft belongs inside it."""
        fence = [(self.scenario.geofence, True)] if self.scenario.geofence else []
        return [*fence, *((zone, False) for zone in self.scenario.no_fly)]

    def shapes(self) -> list[Shape]:
        """A circle is drawn as a polygon on its safe side, and keeps its radius."""

        def shape(kind: str, metres: Any, name: str, role: str, **more: Any) -> Shape:
            given = {key: value for key, value in more.items() if value is not None}
            places = [place[::-1] for place in self.degrees(metres)]
            return Shape(kind, places, {"name": name, "role": role, **given})

        shapes = [shape("LineString", self.legs.positions, "route", "route")]
        shapes += [shape("Point", [(n.x, n.y)], n.name, "node") for n in self.scenario.nodes]
        for zone, inside in self.zones():
            role = "geofence" if inside else "no-fly"
            area = zone.shape(1.0 if inside else CIRCUMSCRIBED)
            more = {"radius": zone.radius, "floor_m_agl": zone.floor, "ceiling_m_agl": zone.ceiling}
            for ring in outlines(area if zone.radius else area.segmentize(LONGEST_EDGE)):
                shapes.append(shape("Polygon", ring, zone.name or role, role, **more))
        return shapes

    def schedule_csv(self, plan: Plan) -> str:
        """Each slot's start, the mission item that is being flown to then, and the shares."""
        numbers = [k for k, item in enumerate(self.items()) if item.command == WAYPOINT][2:]
        heading_for: Array = self.on_board(np.array(numbers))[
            np.searchsorted(self.legs.times[1:-1], plan.times[:-1], "right")
        ]
        rows = np.column_stack([plan.times[:-1], heading_for, plan.shares.round(9)])
        return table(("t", "item"), [node.name for node in self.scenario.nodes], rows)


def waypoints(mission: Mission) -> str:
    rows = [
        (
            k,
            int(k == 0),
            item.frame,
            item.command,
            *("NaN" if isnan(value) else value for value in item.parameters),
            *(f"{v:.8f}" for v in item.place),
            1,
        )
        for k, item in enumerate(mission.items())
    ]
    return "QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def qgc_plan(mission: Mission) -> str:
    """A jump's target is both an item's id and its number on board: readers take it as either."""
    home, *items, jump, last = mission.items()
    target, *rest = jump.parameters
    items += [jump._replace(parameters=(mission.on_board(target), *rest)), last]
    fence: dict[str, Any] = {"version": 2, "circles": [], "polygons": []}
    for zone, inside in mission.zones():
        entry = {"version": 1, "inclusion": inside}
        if zone.polygon:
            fence["polygons"].append(entry | {"polygon": mission.degrees(zone.corners)})
        else:
            circle = {"center": mission.degrees([zone.x, zone.y])[0], "radius": zone.radius}
            fence["circles"].append(entry | {"circle": circle})
    simple_items = [
        {
            "type": "SimpleItem",
            "doJumpId": mission.on_board(index),
            "command": item.command,
            "frame": item.frame,
            "params": [
                None if isnan(value) else value for value in (*item.parameters, *item.place)
            ],
            "autoContinue": True,
        }
        | (
            {"Altitude": item.place[2], "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
            if item.frame == ABOVE_HOME
            else {}
        )
        for index, item in enumerate(items, 1)
    ]
    cruise = round(mission.scenario.aircraft.cruise_speed, 2)
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "rho_planner",
        "mission": {
            "version": 2,
            "firmwareType": mission.autopilot.firmware,
            "vehicleType": 1 if mission.has_wings else 2,
            "globalPlanAltitudeMode": 1,
            "cruiseSpeed": cruise,
            "hoverSpeed": cruise,
            "plannedHomePosition": home.place,
            "items": simple_items,
        },
        "geoFence": fence,
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2) + "\n"


def kml(mission: Mission) -> str:
    def add(parent: ElementTree.Element, path: str, text: str | None = None) -> ElementTree.Element:
        for tag in path.split("/"):
            parent = ElementTree.SubElement(parent, tag)
        parent.text = text
        return parent

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    for kind, places, properties in mission.shapes():
        placemark = add(document, "Placemark")
        add(placemark, "name", properties.pop("name"))
        if kind == "Polygon":
            add(placemark, "Style/PolyStyle/fill", "0")
        data = add(placemark, "ExtendedData")
        for key, value in properties.items():
            add(ElementTree.SubElement(data, "Data", name=key), "value", str(value))
        geometry = add(placemark, kind)
        height = mission.scenario.altitude if kind == "LineString" else 0
        if height:
            add(geometry, "altitudeMode", "relativeToGround")
        path = "outerBoundaryIs/LinearRing/coordinates" if kind == "Polygon" else "coordinates"
        add(
            geometry, path, " ".join(f"{east:.8f},{north:.8f},{height:g}" for east, north in places)
        )
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def geojson(mission: Mission) -> str:
    features = []
    for kind, places, properties in mission.shapes():
        if kind == "LineString":
            properties |= {
                "altitude": mission.scenario.altitude,
                "times": mission.legs.times.round(3).tolist(),
            }
        coordinates = {"Point": places[0], "LineString": places, "Polygon": [places]}[kind]
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


WRITERS: dict[str, Callable[[Mission], str]] = {
    ".plan": qgc_plan,
    ".waypoints": waypoints,
    ".kml": kml,
    ".geojson": geojson,
}
