"""GeoJSON, for maps."""

import json

from .map_shapes import shapes_of
from .mission import Mission


def geojson(mission: Mission) -> str:
    features = []
    for kind, places, properties in shapes_of(mission):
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
