"""Tells a site file's format by what is in it."""

import json
from pathlib import Path, PurePosixPath

from ..text import MAX_FILE_BYTES, decode, read_bytes
from .archive import member_names, unpack
from .delimited import read_delimited
from .ed269 import read_ed269, zones_of
from .esri import is_esri, read_esri
from .features import Feature, Purpose, Site, naming
from .fences import read_qgc_plan, read_vertex_list, read_waypoints
from .geojson import read_geojson
from .gis import GEOPACKAGE_MARK, PARTS, SHAPEFILE_MARK, read_gis
from .gpx import read_gpx
from .kml import read_kml
from .markup import declared_encoding, parse_xml
from .names import give_names
from .openair import is_openair, read_openair
from .spreadsheet import read_spreadsheet

DOCUMENTS = (
    ".kml",
    ".gpx",
    ".geojson",
    ".json",
    ".csv",
    ".tsv",
    ".plan",
    ".waypoints",
    ".air",
    ".openair",
)
CONTAINERS = (".kmz", ".zip", ".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = {*DOCUMENTS, *CONTAINERS, *PARTS, ".gpkg", ".txt", ".dat", ".fen", ".poly"} - {".json"}
ZIP_MARK, XLS_MARK = b"PK\3\4", b"\xd0\xcf\x11\xe0"
MAX_LOG_BYTES = 100 * 2**20
MAX_JSON_CONTAINERS = 2_500_000


def read_site(path: Path, purpose: Purpose) -> Site:
    """Return the features of a site file in any format.

    Raises ValueError with the cause, and the row or feature, but not the path.
    """
    content = read_bytes(path, MAX_LOG_BYTES if purpose == "log" else MAX_FILE_BYTES)
    if content.startswith(ZIP_MARK):
        site = _read_archive(content, path, purpose)
    elif content.startswith(XLS_MARK):
        site = read_spreadsheet(content, ".xls", is_log=purpose == "log")
    elif content.startswith(GEOPACKAGE_MARK):
        if path.with_name(f"{path.name}-wal").exists() and read_bytes(
            path.with_name(f"{path.name}-wal")
        ):
            raise ValueError("has changes that are not yet saved in it; close it in your GIS first")
        site = read_gis({"site.gpkg": content})
    elif content.startswith(SHAPEFILE_MARK) or path.suffix.lower() in PARTS:
        parts = {part.name: read_bytes(part) for part in _beside(path, PARTS)}
        if not any(name.lower().endswith(".shp") for name in parts):
            raise ValueError("is part of a shapefile, but no .shp file of that name is beside it")
        site = read_gis(parts)
    else:
        site = _read_document(content, path, purpose)
        for prj in _beside(path, (".prj",)) if site.is_table else ():
            for feature in site.features:
                feature.crs = feature.crs or decode(read_bytes(prj), prj)
    if purpose != "log":
        give_names(site, site.features)
    return site


def _beside(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    spelt = (path.with_suffix(each) for suffix in suffixes for each in (suffix, suffix.upper()))
    return [file for file in spelt if file.is_file()]


def _read_archive(content: bytes, path: Path, purpose: Purpose) -> Site:
    names = member_names(content)
    if "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= set(names):
        unpack(content, lambda name: name.endswith(".xml"))
        suffix = ".ods" if "mimetype" in names else ".xlsx"
        return read_spreadsheet(content, suffix, is_log=purpose == "log")
    layers = (*PARTS, ".gpkg")
    members = unpack(content, lambda name: _suffix(name) in (*DOCUMENTS, *layers, ".txt"))
    parts = {}
    if any(_suffix(name) in (".shp", ".gpkg") for name in names):
        parts[""] = read_gis({name: members[name] for name in names if _suffix(name) in layers})
    documents = [name for name in names if _suffix(name) in DOCUMENTS]
    texts = [name for name in names if _suffix(name) == ".txt"]  # most often a read-me
    documents += [
        name for name in texts if len(names) == 1 or is_openair(members[name].decode("latin-1"))
    ]
    for name in documents:
        with naming(f"{name:.60}"):
            beside = [PurePosixPath(each).name for each in documents]
            parts[name] = _read_document(members[name], path / name, purpose, beside)
    if not parts:
        raise ValueError("an archive with no site file in it")
    site = Site(
        " and ".join(dict.fromkeys(part.format for part in parts.values())) + " in an archive",
        is_log=purpose == "log",
    )
    for name, part in parts.items():
        site.columns, site.notes = site.columns + part.columns, site.notes + part.notes
        site.decimal_mark = site.decimal_mark or part.decimal_mark
        for reason, which in part.skipped.items():
            site.skipped[reason] += which
        for feature in part.features:
            feature.where += f" of {name!r:.40}" if name and len(parts) > 1 else ""
            site.add(feature)
    for name in names:
        if _suffix(name) in (*CONTAINERS, ".gml", ".fen", ".poly", ".tab", ".dxf"):
            site.add(Feature(f"{name!r:.60}", "flawed", flaw="is not read from inside an archive"))
    return site


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _read_document(
    content: bytes, path: Path, purpose: Purpose, beside: list[str] | None = None
) -> Site:
    text, suffix = decode(content, path, declared_encoding(content)), path.suffix.lower()
    if not (head := text.lstrip()[:1000]):
        raise ValueError("the file is empty")
    if head.startswith("<"):
        root = parse_xml(text)
        if root.tag not in ("gpx", "kml", "Document", "Folder", "Placemark"):
            raise ValueError(f"is XML, but neither KML nor GPX: it begins with {root.tag!r:.40}")
        return read_gpx(root, purpose) if root.tag == "gpx" else read_kml(root, beside or ())
    if head.startswith(("{", "[{")) or suffix in (".geojson", ".json", ".plan"):
        return _read_json(text)
    if head.startswith("QGC WPL"):
        return read_waypoints(text)
    if is_openair(text):
        return read_openair(text)
    is_area = purpose in ("fence", "zones")
    fence = is_area and read_vertex_list(text, purpose, may_return=suffix != ".poly")
    return fence or read_delimited(text, is_log=purpose == "log")


def _read_json(text: str) -> Site:
    if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS:
        raise ValueError(f"more than the limit of {MAX_JSON_CONTAINERS} JSON lists and objects")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        if isinstance(document, dict) and "fileType" in document:
            return read_qgc_plan(document)
        if zones := zones_of(document):
            return read_ed269(zones)
        return read_esri(document) if is_esri(document) else read_geojson(document)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: bad JSON: {_json_cause(error)}") from None
    except RecursionError:
        raise ValueError("JSON nested too deeply") from None
    except KeyError as error:
        raise ValueError(f"a member {error} is missing") from None
    except (TypeError, AttributeError, IndexError, OverflowError):
        raise ValueError("is JSON, but not GeoJSON, Esri JSON, ED-269 or a plan") from None


def _json_cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip(", \n\t")
    if after.startswith(("//", "/*", "#")):
        return "a comment, which JSON does not allow"
    if after.startswith(("]", "}")) and "," in (before[-1:], error.doc[error.pos]):
        return "a comma after the last item"
    return error.msg if after else "the file ends too soon"


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Of two members of one name JSON keeps the last, which would lose the first's shapes."""
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if isinstance(value, list | dict) and value != members[key]:
                raise ValueError(f"the member {key!r:.40} is given twice in one object")
    return members
