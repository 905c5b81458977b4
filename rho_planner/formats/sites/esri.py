"""Esri JSON, as an ArcGIS server gives it."""

from dataclasses import replace
from typing import Any

import shapely

from .features import WGS84, Feature, Site, flattened, naming, positions


def is_esri(document: Any) -> bool:
    """Return whether a JSON document is Esri JSON."""
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        return False
    first = next(iter(document["features"]), None)
    has_attributes = isinstance(first, dict) and "attributes" in first and "type" not in first
    return has_attributes or "spatialReference" in document or "geometryType" in document


def read_esri(document: dict[str, Any]) -> Site:
    """Return the features of an Esri JSON document."""
    if document.get("exceededTransferLimit"):
        raise ValueError("the server cut this download short (exceededTransferLimit)")
    site = Site("Esri JSON")
    for number, item in enumerate(document["features"], 1):
        with naming(where := f"feature {number}"):
            geometry = item.get("geometry") or {}
            crs = _crs(geometry.get("spatialReference") or document.get("spatialReference") or {})
            _add(
                site,
                geometry,
                Feature(where, "point", [], crs, None, flattened(item.get("attributes"))),
            )
    return site


def _crs(reference: dict[str, Any]) -> str | None:
    if not (code := reference.get("latestWkid") or reference.get("wkid")):
        return str(reference.get("wkt") or "") or None
    return WGS84 if code == 4326 else f"{'EPSG' if int(code) < 32768 else 'ESRI'}:{code}"


def _add(site: Site, geometry: dict[str, Any], like: Feature) -> None:
    before = len(site.features)
    if geometry.get("curveRings") or geometry.get("curvePaths"):
        site.add(
            replace(like, kind="flawed", flaw="has true curves; export it with them densified")
        )
    has_point = geometry.get("x") not in (None, "NaN")
    for point in [[geometry["x"], geometry["y"]]] if has_point else geometry.get("points") or ():
        site.add(replace(like, kind="point", rings=[positions([point])]))
    for path in geometry.get("paths") or ():
        site.add(replace(like, kind="line", rings=[positions(path)]))
    # An outline runs clockwise, and a hole in it the other way.
    outer = None
    for ring in map(positions, geometry.get("rings") or ()):
        line = shapely.LinearRing(ring) if len(ring) > 3 else None
        if (
            outer
            and line
            and line.is_ccw
            and shapely.Polygon(outer.rings[0]).contains(line.centroid)
        ):
            outer.rings.append(ring)
        else:
            feature = site.add(replace(like, kind="polygon", rings=[ring]))
            outer = feature if line and not line.is_ccw else None
    if len(site.features) == before:
        site.add(replace(like, kind="flawed", flaw="has no position"))
