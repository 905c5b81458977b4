"""KML and KMZ."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, fromstring

from ...model.values import Array
from ..text import MAX_FILE_BYTES, within_limit
from .features import Area, Features, checked

MAX_ELEMENTS = 500_000
UNUSED = ("Track", "Model", "GroundOverlay", "NetworkLink")


def unzip(content: bytes, path: Path) -> bytes:
    """The main document of a KMZ."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                raise ValueError("an archive with no KML in it; save a spreadsheet as CSV")
            with archive.open("doc.kml" if "doc.kml" in names else names[0]) as member:
                return within_limit(member.read(MAX_FILE_BYTES + 1), path)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        raise ValueError(f"a damaged archive: {error}") from None


def read_kml(text: str) -> Features:
    if text.count("<") > 2 * MAX_ELEMENTS:
        raise ValueError(f"more than the limit of {MAX_ELEMENTS} XML elements")
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise ValueError("XML entities are not allowed") from None
    except ParseError as error:
        raise ValueError(f"bad XML: {error}") from None
    features = Features()
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if element.tag in UNUSED:
            features.skipped[element.tag] += 1
    if root.find(".//Placemark//Placemark") is not None:
        raise ValueError("bad KML: a Placemark inside another")
    for placemark in root.iter("Placemark"):
        _add(features, placemark)
    return features


def _add(features: Features, placemark: Element) -> None:
    data = {
        field.get("name", "").lower(): field.findtext("value", field.text)
        for tag in ("Data", "SimpleData")
        for field in placemark.iter(tag)
    }
    # Beside a line or an area, a point only says where its label goes.
    has_outline = any(element.tag in ("LineString", "Polygon") for element in placemark.iter())
    features.skipped["label"] += has_outline * len(placemark.findall(".//Point"))
    for point in () if has_outline else placemark.iter("Point"):
        features.add_point(_places(point)[0], placemark.findtext("name", data.get("name")), data)
    for line in [*placemark.iter("LineString"), *placemark.findall("LinearRing")]:
        features.add_line(_places(line))
    for polygon in placemark.iter("Polygon"):
        rings = [*polygon.findall("outerBoundaryIs/*"), *polygon.findall("innerBoundaryIs/*")]
        features.areas.append(Area([_places(ring) for ring in rings or [polygon]]))
    if placemark.find(".//coordinates") is None and not any(
        e.tag in UNUSED for e in placemark.iter()
    ):
        features.skipped["empty placemark"] += 1


def _places(geometry: Element) -> Array:
    words = ",".join(map(str.strip, geometry.findtext("coordinates", "").split(","))).split()
    tuples = [word.rstrip(",").split(",") for word in words]
    if not tuples or any(len(values) not in (2, 3) for values in tuples):
        raise ValueError(f"a {geometry.tag} should have coordinates as longitude,latitude[,height]")
    return checked([values[1::-1] for values in tuples])


def declared_encoding(content: bytes) -> str | None:
    found = re.match(rb"\s*<\?xml[^>]{0,100}encoding=.([\w-]+)", content[:300])
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None
