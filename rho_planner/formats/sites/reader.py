"""Tells a site file's format by what is in it."""

import json
from pathlib import Path

from ...errors import BadInputError
from ..text import decode, read_bytes
from .features import Features
from .fences import read_qgc_plan, read_vertex_list, read_waypoints
from .geojson import read_geojson
from .kml import declared_encoding, read_kml, unzip
from .table import read_table

SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".geojson",
    ".kml",
    ".kmz",
    ".plan",
    ".waypoints",
    ".fen",
    ".poly",
}


def read_site(path: Path, *, for_areas: bool) -> Features:
    try:
        content = read_bytes(path)
        if content.startswith(b"PK\3\4"):
            content = unzip(content, path)
        text = decode(content, path, declared_encoding(content))
        head = text.lstrip()[:7]
        if head.startswith("<"):
            return read_kml(text)
        if head.startswith("{") or path.suffix.lower() in (".geojson", ".json", ".plan"):
            return _read_json(text)
        if head == "QGC WPL":
            return read_waypoints(text)
        fence = for_areas and read_vertex_list(
            text, has_return_point=path.suffix.lower() != ".poly"
        )
        return fence or read_table(text)
    except BadInputError:
        raise
    except ValueError as error:
        raise BadInputError(f"{path}: {error}") from None


def _read_json(text: str) -> Features:
    try:
        document = json.loads(text)
        return (read_qgc_plan if "fileType" in document else read_geojson)(document)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: bad JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError("JSON nested too deeply") from None
    except KeyError as error:
        raise ValueError(f"a member {error} is missing") from None
    except (TypeError, AttributeError, IndexError, OverflowError) as error:
        raise ValueError(f"neither GeoJSON nor a QGroundControl plan: {error}") from None
