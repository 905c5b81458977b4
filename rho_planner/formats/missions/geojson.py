"""GeoJSON, for maps."""

import json

import numpy as np

from .map_shapes import shapes_of
from .mission import AutopilotMission


def geojson(*missions: AutopilotMission) -> str:
    """Return the GeoJSON of the routes, the nodes and the airspace."""
    features = []
    for number, (kind, places, properties) in enumerate(shapes_of(missions)):
        if kind == "LineString":
            mission = missions[number]
            heights = [place[2] for place in places]
            if mission.scenario.is_height_free:
                properties |= {"heights": heights}
            else:
                properties |= {"altitude": mission.scenario.altitude}
            seconds = np.concatenate([[0], *(np.diff(legs.times) for legs in mission.legs)])
            properties |= {"times": seconds.cumsum().round(3).tolist()}
            if mission.scenario.datum is None:  # a third coordinate would be above the sea
                places = [place[:2] for place in places]
        coordinates = {"Point": places[0], "LineString": places, "Polygon": [places]}[kind]
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )
