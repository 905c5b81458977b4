"""KML, for Google Earth and other maps."""

from xml.etree import ElementTree

from .map_shapes import shapes_of
from .mission import Mission


def kml(mission: Mission) -> str:
    def add(parent: ElementTree.Element, path: str, text: str | None = None) -> ElementTree.Element:
        for tag in path.split("/"):
            parent = ElementTree.SubElement(parent, tag)
        parent.text = text
        return parent

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    for kind, places, properties in shapes_of(mission):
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
