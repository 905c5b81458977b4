import numpy as np
import pytest
from grounds import loaded, raster, truth

from rho_planner import BadInputError

ALONG = np.column_stack([np.linspace(-400, 400, 200), np.zeros(200)])


def with_cells(where, value):
    def change(z):
        z[where] = value
        return z

    return change


@pytest.mark.parametrize("value", [-99, -1, 999, 9999, 32767, -444, 8888, -3.4e38])
@pytest.mark.parametrize("where", [np.s_[58:62, 58:62], np.s_[60, 60], np.s_[:, :61]])
def test_a_value_that_cannot_be_the_ground_is_a_void(tmp_path, value, where):
    given = loaded(raster(tmp_path / "a.tif", change=with_cells(where, value)))
    assert not given.terrain.covers(np.array([10.0, -10.0]))
    assert 1200 < given.terrain.elevations.min() < given.terrain.elevations.max() < 1800
    assert "taken as voids" in given.provenance.warnings[0]


def test_a_void_is_known_by_its_value_before_feet_are_converted(tmp_path):
    path = raster(tmp_path / "a.tif", change=with_cells(np.s_[50:70, 50:70], 9999), unit="ft")
    assert loaded(path).terrain.elevations.max() < 600


@pytest.mark.parametrize(
    "change",
    [
        lambda z: np.maximum(z, 1450),  # a lake
        lambda z: np.maximum(z - 1500, 0),  # a shore
        lambda z: (20 * z - 27_000).round().clip(min=1),  # cliffs, with cells of 999 on them
    ],
)
def test_true_ground_that_is_flat_or_steep_has_no_void(tmp_path, change):
    assert loaded(raster(tmp_path / "a.tif", change=change)).provenance.warnings == []


@pytest.mark.parametrize(
    ("last", "voids"), [(0, np.s_[:, -1]), (0, np.s_[:, -2:]), (-1, np.s_[:0])]
)
def test_a_seam_between_tiles_can_be_flown_over(tmp_path, last, voids):
    raster(tmp_path / "tiles/west.tif", columns=(-60, last), change=with_cells(voids, np.nan))
    raster(tmp_path / "tiles/east.tif", columns=(0, 60))
    given = loaded(tmp_path / "tiles")
    assert given.terrain.covers(ALONG).all()
    assert (given.terrain.at(ALONG) > truth(ALONG) - 0.2).all()
    assert "seam" in given.provenance.warnings[0]


def test_tiles_that_disagree_are_both_named(tmp_path):
    raster(tmp_path / "tiles/a.tif", change=lambda z: z / 400)
    raster(tmp_path / "tiles/b.tif")
    with pytest.raises(BadInputError, match=r"a.tif and .*b.tif differ by 14\d\d m"):
        loaded(tmp_path / "tiles")


def test_of_two_tiles_as_fine_the_higher_is_the_ground(tmp_path):
    raster(tmp_path / "tiles/bare.tif")
    raster(tmp_path / "tiles/trees.tif", change=lambda z: z + 20)
    np.testing.assert_allclose(
        loaded(tmp_path / "tiles").terrain.at(ALONG), truth(ALONG) + 20, atol=1
    )


def test_a_coarser_tile_fills_a_finer_ones_void(tmp_path):
    fine = raster(tmp_path / "fine.tif", change=with_cells(np.s_[50:70, 50:70], -99))
    ground = loaded([fine, raster(tmp_path / "coarse.tif", "EPSG:4326", 8e-4)]).terrain
    assert ground.covers(ALONG).all()
    np.testing.assert_allclose(ground.at(ALONG), truth(ALONG), atol=2)


def test_a_hillshade_that_is_not_in_bytes_is_doubted(tmp_path):
    def shaded(z):
        return np.random.default_rng(0).integers(120, 255, z.shape).astype("float32")

    assert "hillshade" in loaded(raster(tmp_path / "a.tif", change=shaded)).provenance.warnings[0]
