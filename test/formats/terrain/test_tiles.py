import gzip

import numpy as np
import pytest
import rasterio
from grounds import loaded, raster, truth

from rho_planner import BadInputError

MIDDLE = np.zeros(2)


def in_bytes(z):
    return (z / 10).astype("uint8")


@pytest.mark.parametrize(
    ("name", "made", "cause"),
    [
        ("shaded.tif", {"change": in_bytes}, "8-bit values, as a picture or a hillshade has"),
        ("area_hillshade.tif", {}, "by its name it holds no elevations"),
        ("tile_HEM.tif", {}, "by its name it holds no elevations"),
        ("gps.tif", {"crs": "EPSG:4979", "cell": 3e-4}, "above the ellipsoid"),
    ],
)
def test_what_is_not_the_ground_above_the_sea_is_refused(tmp_path, name, made, cause):
    with pytest.raises(BadInputError, match=cause):
        loaded(raster(tmp_path / name, **made))


@pytest.mark.parametrize(
    ("tags", "is_refused"),
    [
        ({"VERTICAL_DATUM": "WGS84 ellipsoid"}, True),
        ({"about": "heights above the WGS84 ellipsoid"}, True),
        ({"ELLIPSOID": "WGS84", "VERTICAL_DATUM": "EGM96"}, False),
    ],
)
def test_a_tag_can_say_that_heights_are_above_the_ellipsoid(tmp_path, tags, is_refused):
    with rasterio.open(path := raster(tmp_path / "a.tif"), "r+") as file:
        file.update_tags(**tags)
    if is_refused:
        with pytest.raises(BadInputError, match="above the ellipsoid"):
            loaded(path)
    else:
        assert loaded(path).terrain.at(MIDDLE) == pytest.approx(1500, abs=1)


def test_bytes_are_elevations_if_the_user_gives_their_unit(tmp_path):
    given = loaded(raster(tmp_path / "low.tif", change=in_bytes), terrain_unit="m")
    assert given.terrain.at(MIDDLE) == pytest.approx(150, abs=1.5)


def test_a_folders_other_layers_are_named_and_skipped(tmp_path, write):
    raster(tmp_path / "tiles/a_COV.tif", change=lambda z: np.full(z.shape, 4, "uint16"))
    raster(tmp_path / "tiles/a_DEM.tif")
    raster(tmp_path / "tiles/a.tif", change=in_bytes)
    write("tiles/b.dt2", "")
    write("tiles/._a_DEM.tif", "what macOS leaves on a memory card")
    given = loaded(tmp_path / "tiles")
    assert given.terrain.at(MIDDLE) == pytest.approx(truth(MIDDLE), abs=1)
    assert "skipped a.tif, a_COV.tif, b.dt2" in given.provenance.warnings[0]


@pytest.mark.parametrize("name", ["N46E010.hgt", "a.tif"])
def test_a_tile_may_be_gzipped(tmp_path, write, name):
    if name == "a.tif":
        content = raster(tmp_path / name).read_bytes()
    else:
        content = np.full((1201, 1201), 1500, ">i2").tobytes()
    packed = write(f"tiles/{name}.gz", gzip.compress(content))
    assert loaded(packed.parent).terrain.at(MIDDLE) == pytest.approx(1500, abs=1)
    assert list(packed.parent.iterdir()) == [packed]
