"""What a map shows of a mission, whatever its format."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...model.airspace import CIRCUMSCRIBED, outlines
from .mission import AutopilotMission

LONGEST_EDGE = 500.0  # m on a map, whose edges are straight in degrees


class Shape(NamedTuple):
    """A point, line or polygon on a map. Its `role` lets readers tell airspace from the rest."""

    kind: str
    places: list[list[float]]  # longitude and latitude; for the route, its height too
    properties: dict[str, Any]


def shapes_of(missions: Sequence[AutopilotMission]) -> list[Shape]:
    """Return the routes, the nodes and the zones. A circle is a polygon on its safe side."""
    mission = missions[0]

    def shape(kind: str, metres: Any, name: str, role: str, **more: Any) -> Shape:
        given = {key: value for key, value in more.items() if value is not None}
        places = [place[::-1] for place in mission.degrees(metres)]
        return Shape(kind, places, {"name": name, "role": role, **given})

    shapes = list(map(_route_of, missions))
    shapes += [shape("Point", [(n.x, n.y)], n.name, "node") for n in mission.scenario.nodes]
    if airfield := mission.itinerary.airfield:
        shapes.append(shape("Point", [airfield.place], "home", "route"))
    for zone, inside in mission.zones():
        role = "geofence" if inside else "no-fly"
        area = zone.shape(1.0 if inside else CIRCUMSCRIBED)
        more = {"radius": zone.radius, "floor_m_agl": zone.floor, "ceiling_m_agl": zone.ceiling}
        for ring in outlines(area if zone.radius else area.segmentize(LONGEST_EDGE)):
            shapes.append(shape("Polygon", ring, zone.name or role, role, **more))
    return shapes


def _route_of(mission: AutopilotMission) -> Shape:
    route = [[east, north, up] for north, east, up in mission.places(mission.route)]
    name = f"uav{mission.itinerary.aircraft}" if mission.scenario.fleet_size > 1 else "route"
    return Shape("LineString", route, {"name": name, "role": "route"})
