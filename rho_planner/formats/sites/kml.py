"""KML."""

import re
from collections.abc import Collection
from dataclasses import replace
from posixpath import basename
from xml.etree.ElementTree import Element

from ...model.values import Array
from .features import Feature, Site, naming, positions

RADIUS = re.compile(r"radius\W{0,3}(\d[\d.,]*(?<=\d)(?: ?(?:km|m|nm|ft|mi)\w*)?)", re.IGNORECASE)

ALTITUDES = {"absolute": "altitude (m)", "relativeToGround": "height agl (m)"}


def read_kml(root: Element, beside: Collection[str] = ()) -> Site:
    """Return the features of a KML document.

    `beside` names the other documents of its archive, which are read too.
    """
    site = Site("KML")
    if any(mark.find(".//Placemark") is not None for mark in root.iter("Placemark")):
        raise ValueError("bad KML: a Placemark inside another")
    folders = {
        mark: folder for folder in root.iter("Folder") for mark in folder.findall("Placemark")
    }
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        feature = Feature(
            f"placemark {number}", "point", name=placemark.findtext("name", "").strip()
        )
        feature.attributes = {
            field.get("name", ""): field.findtext("value", field.text) or ""
            for tag in ("Data", "SimpleData")
            for field in placemark.iter(tag)
        }
        if placemark in folders:
            feature.attributes["folder"] = folders[placemark].findtext("name", "")
        if radius := RADIUS.search(f"{feature.name} {placemark.findtext('description', '')}"):
            feature.attributes["described radius"] = radius[1]
        with naming(feature.label):
            _add(site, placemark, feature)
    flaws = {
        "NetworkLink": "is a link to another file, which is never followed; read that file instead",
        "GroundOverlay": "is a picture, which cannot be read as an area",
    }
    for tag, flaw in flaws.items():
        for element in root.iter(tag):
            link = element.findtext(".//href", "").strip()
            if "//" in link or basename(link) not in beside:
                site.add(
                    Feature(f"a {tag}", "flawed", name=element.findtext("name", link), flaw=flaw)
                )
    return site


def _add(site: Site, placemark: Element, like: Feature) -> None:
    before = len(site.features)
    for polygon in placemark.iter("Polygon"):
        holes = [_places(ring) for ring in polygon.findall("innerBoundaryIs/*")]
        for outline in polygon.findall("outerBoundaryIs/*") or [polygon]:
            site.add(replace(like, kind="polygon", rings=[_places(outline), *holes]))
    rings = [
        ring
        for each in placemark.iter()
        if "Boundary" not in each.tag
        for ring in each.findall("LinearRing")
    ]
    for line in (*placemark.iter("LineString"), *rings):
        feature = site.add(replace(like, kind="line", rings=[_places(line)]))
        if line.findtext("altitudeMode") == "relativeToGround":
            feature.attributes = like.attributes | {"altitude": ""}
    for track in placemark.iter("Track"):
        places = positions([(fix.text or "").split() for fix in track.findall("coord")])
        site.add(replace(like, kind="line", rings=[places]))
    # Beside a line or an area, a point only says where its label goes.
    has_radius = any("radius" in title.lower() for title in like.attributes)
    if len(site.features) == before or has_radius or len(placemark.findall(".//Point")) > 1:
        for point in placemark.iter("Point"):
            found = site.add(replace(like, rings=[_places(point)[:1]]))
            title = ALTITUDES.get(point.findtext("altitudeMode", "").strip())
            if title and len(parts := point.findtext("coordinates", "").split(",")) == 3:
                found.attributes = like.attributes | {title: parts[2].strip()}
    for location in placemark.findall(".//Model/Location"):
        place = [location.findtext("longitude"), location.findtext("latitude")]
        site.add(replace(like, rings=[positions([place])]))
    if len(site.features) == before:
        site.add(replace(like, kind="flawed", flaw="has no position"))


def _places(geometry: Element) -> Array:
    words = ",".join(map(str.strip, geometry.findtext("coordinates", "").split(","))).split()
    tuples = [word.rstrip(",").split(",") for word in words]
    is_decimal_comma = len(tuples) == 2 and geometry.tag == "Point"
    if not tuples or is_decimal_comma or any(len(values) not in (2, 3) for values in tuples):
        raise ValueError(f"a {geometry.tag} should have coordinates as longitude,latitude[,height]")
    return positions(tuples)
