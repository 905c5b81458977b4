"""GeoJSON (RFC 7946), and the `crs` member of its forerunner."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.values import Array
from .columns import NAME_WORDS
from .features import Area, Features, checked

ToDegrees = Callable[[Any], Array]


def read_geojson(document: dict[str, Any]) -> Features:
    features = Features()
    _add(features, document, {}, _to_degrees(document.get("crs")))
    return features


def _to_degrees(crs: Any) -> ToDegrees:
    name = str(crs["properties"]["name"]) if crs else "CRS84"
    transformer = None
    if not name.endswith(("CRS84", ":4326")):
        import pyproj

        try:
            transformer = pyproj.Transformer.from_crs(name, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise ValueError(f"unknown crs {name!r:.60}") from None

    def convert(positions: Any) -> Array:
        pairs = [position[:2] for position in positions]
        return checked(np.flip(list(transformer.itransform(pairs)) if transformer else pairs, -1))

    return convert


def _add(features: Features, item: Any, properties: dict[str, Any], degrees: ToDegrees) -> None:
    kind = item["type"] if item else None
    if kind in ("FeatureCollection", "GeometryCollection"):
        for member in item["features" if kind == "FeatureCollection" else "geometries"]:
            _add(features, member, properties, degrees)
    elif kind == "Feature":
        own = {key.lower(): value for key, value in (item.get("properties") or {}).items()}
        _add(features, item.get("geometry"), {"feature id": item.get("id")} | own, degrees)
    elif kind not in (
        None,
        "Point",
        "MultiPoint",
        "LineString",
        "MultiLineString",
        "Polygon",
        "MultiPolygon",
    ):
        raise ValueError(f"unknown GeoJSON type {kind!r:.40}")
    elif kind is None or not item["coordinates"]:
        features.skipped["empty feature"] += 1
    elif kind.startswith("Multi"):
        for part in item["coordinates"]:
            _add(features, {"type": kind[5:], "coordinates": part}, properties, degrees)
    elif kind == "Point":
        place = degrees([item["coordinates"]])
        names = (properties.get(key) for key in (*NAME_WORDS, "feature id"))
        features.add_point(
            place[0], next((n for n in names if n not in (None, "")), None), properties
        )
        features.points[-1]["radius"] = properties.get("radius")
    elif kind == "LineString":
        features.add_line(degrees(item["coordinates"]))
    else:
        features.areas.append(Area([degrees(ring) for ring in item["coordinates"]]))
