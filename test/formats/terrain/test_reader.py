import numpy as np
import pytest
from grounds import FRAME, loaded, raster, truth
from support import CONFIG, nodes

from rho_planner import BadInputError, load_scenario
from rho_planner.formats.output import write_together
from rho_planner.formats.resolved import resolved_files
from rho_planner.formats.terrain import reader

POINTS = np.random.default_rng(0).uniform(-900, 900, (3000, 2))


def assert_true_ground(given, most=1.5):
    above = given.terrain.at(POINTS) - truth(POINTS)
    assert -0.15 < above.min() < above.max() < min(most, given.terrain_error + 0.15)
    assert given.terrain.covers(POINTS).all()


def in_feet(z):
    return z / np.float32(0.3048)


@pytest.mark.parametrize(
    ("name", "made", "keys"),
    [
        ("utm.tif", {}, {}),
        ("degrees.tif", {"crs": "EPSG:4326", "cell": 3e-4}, {}),
        ("swiss.asc", {"crs": "EPSG:2056"}, {}),
        ("feet.tif", {"change": in_feet, "unit": "ft"}, {}),
        ("feet.tif", {"change": in_feet}, {"terrain_unit": "ft"}),
        ("compound.tif", {"crs": "EPSG:32632+8228", "change": in_feet}, {}),
    ],
)
def test_any_system_and_unit_gives_the_same_ground(tmp_path, name, made, keys):
    assert_true_ground(loaded(raster(tmp_path / name, **made), **keys))


def test_tiles_join_without_a_seam(tmp_path):
    west, east = (raster(tmp_path / "tiles" / f"{k}.tif", columns=(k, k + 60)) for k in (-60, 0))
    raster(tmp_path / "tiles" / "far.tif", columns=(5000, 5010))
    assert_true_ground(loaded(tmp_path / "tiles"))
    assert loaded([west, east]).terrain == loaded(raster(tmp_path / "whole.tif")).terrain


def test_srtm(tmp_path):
    rows, columns = np.mgrid[:1201, :1201]
    degrees = np.column_stack([47 - rows.ravel() / 1200, 10 + columns.ravel() / 1200])
    near = (abs(degrees - [46.5, 10.5]) < 0.04).all(1)
    z = np.full(len(degrees), -32768, ">i2")
    z[near] = truth(FRAME.to_metres(degrees[near])).round()
    z.tofile(tmp_path / "N46E010.hgt")
    assert abs(loaded(tmp_path / "N46E010.hgt").terrain.at(POINTS) - truth(POINTS)).max() < 3


def test_a_mast_in_a_fine_raster_is_not_lost(tmp_path, monkeypatch):
    def with_mast(z):
        z[300, 300] += 60
        return z

    monkeypatch.setattr(reader, "USUAL_CELLS", 10_000)
    monkeypatch.setattr(reader, "MOST_CELLS", 40_000)
    given = loaded(
        raster(tmp_path / "fine.tif", cell=1.5, columns=(-300, 300), half=300, change=with_mast)
    )
    assert given.terrain.cell > 3
    assert given.terrain.at(np.array([0.75, -0.75])) > 1559.9


@pytest.mark.parametrize(
    ("value", "options"), [(-9999, {"nodata": -9999}), (-32768, {}), (0, {}), (np.nan, {})]
)
def test_a_void_is_not_flown_over_declared_or_not(tmp_path, caplog, value, options):
    def with_void(z):
        z[58:62, 58:62] = value
        return z

    ground = loaded(raster(tmp_path / "void.tif", change=with_void, **options)).terrain
    assert ground.covers(np.array([(0, 0), (70, 0), (200, 0)])).tolist() == [False, False, True]
    assert ground.elevations.min() > 1000
    assert "void" in caplog.text


def test_a_node_just_beyond_is_named_and_kept(tmp_path, caplog):
    given = loaded(raster(tmp_path / "west.tif", columns=(-60, 0)))
    assert len(given.nodes) == 2
    assert "no ground under 'gn2'" in caplog.text


DEGREES = [{"latitude": 46.5, "longitude": 10.5}]


@pytest.mark.parametrize(
    ("made", "keys", "cause"),
    [
        ({"states": False}, {"nodes": DEGREES}, "states no coordinate system; add it"),
        ({"states": False}, {}, "lies beyond it; it states no system"),
        ({"columns": (900, 960)}, {}, "the site lies beyond it"),
        ({}, {"nodes": nodes([(0, 0), (9000, 0)])}, "node 'gn2' lies 7.. km beyond it"),
        ({}, {"origin": None}, "is in WGS 84 / UTM zone 32N, but the nodes are in local metres"),
        ({"change": lambda z: 8 * z}, {}, "if it is in feet"),
        ({"change": in_feet}, {"nodes": [DEGREES[0] | {"elevation": 1500}]}, "seems to be in feet"),
        (
            {"crs": "+proj=utm +zone=32 +datum=WGS84 +units=ft", "cell": 100},
            {},
            "x and y are in feet",
        ),
        ({}, {"terrain_unit": "yards"}, "should be m or ft"),
    ],
)
def test_what_cannot_be_placed_is_refused_by_name(tmp_path, made, keys, cause):
    with pytest.raises(BadInputError, match=cause):
        loaded(raster(tmp_path / "bad.tif", **made), **keys)


@pytest.mark.parametrize("name", ["a.tif", "a.asc", "a.hgt", "a.vrt"])
def test_what_is_no_raster_is_refused(write, name):
    with pytest.raises(BadInputError, match="is no GeoTIFF"):
        loaded(
            write(name, '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand/></VRTDataset>')
        )


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    path = raster(tmp_path / "short.tif")
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(BadInputError, match="cut short"):
        loaded(path)


def test_the_resolved_scenario_stands_alone(tmp_path):
    for given in (
        load_scenario(CONFIG / "hills.yaml"),
        loaded(raster(tmp_path / "a.tif"), min_height=50),
    ):
        write_together(tmp_path / "out", resolved_files(given, "s.yaml", "t.asc"))
        assert load_scenario(tmp_path / "out" / "s.yaml") == given


def test_a_zone_above_the_sea_closes_no_less_air(tmp_path, write):
    zones = write("zones.csv", "x,y,radius,floor,ceiling\n0,0,200,1600 m AMSL,1700 m AMSL\n")
    floor, ceiling = loaded(raster(tmp_path / "a.tif"), no_fly=zones).no_fly[0].band
    ground = truth(POINTS[np.hypot(*POINTS.T) < 200])
    assert 1585 < floor + ground.max() <= 1600
    assert 1700 <= ceiling + ground.min() < 1715
