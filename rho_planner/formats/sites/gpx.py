"""GPX, as a handheld GPS receiver saves it."""

from xml.etree.ElementTree import Element

from ...model.values import Array
from .features import Feature, Purpose, Site, naming, positions


def read_gpx(root: Element, purpose: Purpose) -> Site:
    """Return the features of a GPX document.

    Waypoints are points, and routes and tracks are lines. For nodes, a route can stand in.
    A log is its track's points.
    """
    site, points = Site("GPX"), root.findall("wpt")
    lines = [*root.findall("rte"), *root.findall("trk")]
    if purpose == "log" and (fixes := root.findall("trk/trkseg/trkpt")):
        points, lines = fixes, []
    elif purpose in ("nodes", "log") and not points:
        points, lines = root.findall("rte/rtept"), root.findall("trk")
    for number, point in enumerate(points, 1):
        feature = Feature(f"waypoint {number}", "point", name=point.findtext("name", ""))
        # Garmin's Proximity is a radius.
        feature.attributes = {each.tag: each.text or "" for each in point.findall("extensions//*")}
        feature.attributes["ele (m)"] = point.findtext("ele", "")
        if purpose == "log":
            feature.attributes["time"] = point.findtext("time", "")
        with naming(feature.label):
            feature.rings = [_places([point])]
        site.add(feature)
    for number, line in enumerate(lines, 1):
        feature = Feature(f"route or track {number}", "line", name=line.findtext("name", ""))
        with naming(feature.label):
            feature.rings = [_places([*line.iter("rtept"), *line.iter("trkpt")])]
        site.add(feature)
    return site


def _places(points: list[Element]) -> Array:
    return positions([(point.get("lon"), point.get("lat")) for point in points])
