"""Shapefiles and GeoPackages."""

import tempfile
from pathlib import Path, PurePosixPath

from .confined import read_confined
from .features import Feature, Site, flattened, naming
from .geojson import add_geometry

SHAPEFILE_MARK, GEOPACKAGE_MARK = b"\0\0\x27\x0a", b"SQLite format 3\0"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")  # of a shapefile


def read_gis(files: dict[str, bytes]) -> Site:
    """Return the features of every layer of every file.

    GDAL gets copies under names of ours, and only of files that begin as they should. Other kinds
    that it reads can link to the network.
    """
    stems: dict[str, str] = {}
    mains, site = [], Site("a shapefile")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            suffix = (
                ".gpkg"
                if content.startswith(GEOPACKAGE_MARK)
                else PurePosixPath(name).suffix.lower()
            )
            stem = stems.setdefault(name.rpartition(".")[0].lower(), str(len(stems)))
            (file := Path(folder, stem + suffix)).write_bytes(content)
            if suffix in (".shp", ".gpkg"):
                if not content.startswith((SHAPEFILE_MARK, GEOPACKAGE_MARK)):
                    raise ValueError(f"{name!r:.60} is neither a shapefile nor a GeoPackage")
                mains.append(str(file))
                site.format = "a GeoPackage" if suffix == ".gpkg" else site.format
        try:
            layers = read_confined("layers", mains)
        except ValueError as error:
            raise ValueError(str(error).replace(folder, "")) from None
    names = {stem: name for name, stem in stems.items()}
    for layer, crs, geometries, columns in layers:
        of_layer = f" of {names.get(layer, layer)!r:.40}" if len(layers) > 1 else ""
        stated = None if not crs or "Undefined" in crs or "LOCAL_CS" in crs else crs
        for at, geometry in enumerate(geometries):
            attributes = flattened({title: values[at] for title, values in columns.items()})
            with naming(where := f"feature {at + 1}{of_layer}"):
                add_geometry(site, geometry, Feature(where, "point", [], stated, None, attributes))
    return site
