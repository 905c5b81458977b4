import sqlite3
import sys
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely
from site_files import (
    PLACES,
    UTM,
    assert_places,
    assert_same,
    degrees,
    disc,
    forbidden,
    projected,
    site,
    square,
    zipped,
)

from rho_planner import BadInputError, load_scenario
from rho_planner.formats.sites import confined

POINTS = shapely.points(projected(PLACES.values()))


def save(path, shapes, layer=None, crs=UTM, **columns):
    values = [
        np.array(column, object if isinstance(column[0], str) else float)
        for column in columns.values()
    ]
    kind = shapes[0].geom_type
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        values,
        list(columns),
        layer=layer,
        crs=crs,
        geometry_type=kind,
    )
    return path


def test_nodes_from_a_shapefile_a_zip_of_it_and_a_geopackage(tmp_path, write):
    shapefile = save(tmp_path / "n.shp", POINTS, LOGGER=list(PLACES), tx_dbm=[20, np.nan])
    parts = {f"site/{part.name.upper()}": part.read_bytes() for part in tmp_path.glob("n.*")}
    archive = write("n.zip", zipped(parts | {"README.txt": "Loggers", "__MACOSX/._n.shp": "x"}))
    package = save(tmp_path / "p.gpkg", POINTS, name=list(PLACES), tx_dbm=[20, np.nan])
    for path in (shapefile, archive, package):
        assert_places(given := load_scenario(path))
        assert [node.tx_power for node in given.nodes] == [0.1, None]


def test_a_shapefile_without_its_prj_needs_a_crs(tmp_path):
    path = save(tmp_path / "z.shp", [shapely.Polygon(projected(square(100)))], name=["pond"])
    for suffix in (".prj", ".shx"):
        path.with_suffix(suffix).unlink()
    with pytest.raises(BadInputError, match=r"'pond'.*state no system; add"):
        site(no_fly=path)
    given = site(no_fly=path, crs=UTM, nodes=[{"latitude": -35, "longitude": 149.01}])
    assert_same(given.no_fly[0].shape(), shapely.box(-100, -100, 100, 100))


def test_every_layer_counts_each_in_its_own_system(tmp_path):
    path = save(tmp_path / "z.gpkg", [shapely.Polygon(projected(square(100)))], "ponds", name=["a"])
    save(path, [shapely.Point(degrees((900, 0))[0][::-1])], "masts", "EPSG:4326", radius=[50])
    assert_same(forbidden(no_fly=path), shapely.box(-100, -100, 100, 100) | disc(900, 0, 50))


def test_a_query_that_never_ends_is_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr(confined, "SECONDS", 1)
    path = save(tmp_path / "z.gpkg", POINTS, "nodes", name=list(PLACES))
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "ALTER TABLE nodes RENAME TO kept; CREATE VIEW nodes AS WITH RECURSIVE n(k) AS "
            "(SELECT 1 UNION ALL SELECT k + 1 FROM n) SELECT kept.* FROM n, kept WHERE k < 0"
        )
    with pytest.raises(BadInputError, match="limit of 400 MB or 1 s"):
        load_scenario(path)


def test_a_link_in_a_shapefiles_place_is_not_given_to_gdal(write):
    link = "<OGRVRTDataSource><OGRVRTLayer name='a'/></OGRVRTDataSource>"
    with pytest.raises(BadInputError, match="neither a shapefile nor a GeoPackage"):
        load_scenario(write("n.zip", zipped({"n.shp": link})))


def test_without_the_extra_the_error_names_it(tmp_path, monkeypatch):
    path = save(tmp_path / "n.gpkg", POINTS, name=list(PLACES))
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(BadInputError, match=r"install the \[gis\] extra"):
        load_scenario(path)
