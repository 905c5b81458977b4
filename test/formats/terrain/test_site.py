import numpy as np
import pytest
from grounds import SITE, loaded, raster, truth

from rho_planner import BadInputError, load_scenario
from rho_planner.formats.output import write_together
from rho_planner.formats.resolved import resolved_files

TRUE = truth(np.array([(node["x"], node["y"]) for node in SITE]))  # 1446 and 1549 m


def standing_at(*elevations):
    return [node | {"elevation": z} for node, z in zip(SITE, elevations, strict=True)]


def lowered(tmp_path, by, steeper=1):
    return raster(tmp_path / "a.tif", change=lambda z: steeper * (z - by))


@pytest.mark.parametrize(
    ("by", "steeper", "keys"),
    [
        (1420, 1, {}),  # a coast, with the nodes on the land
        (1420, 10, {}),  # with deep water
        (1500, 1, {}),  # one is a buoy
        (1600, 1, {"home": {"x": 1500, "y": 0}}),  # both are, and home is on the shore
        (1800, 1, {"nodes": standing_at(0, 0)}),  # they say that they float
    ],
)
def test_the_sea_is_flown_over_at_its_surface(tmp_path, by, steeper, keys):
    given = loaded(lowered(tmp_path, by, steeper), **keys)
    assert given.terrain.elevations.min() == 0
    assert given.terrain.covers(np.array([-1500.0, 0]))
    assert "sea floor" in given.provenance.warnings[0]


@pytest.mark.parametrize(
    ("by", "steeper", "keys"),
    [
        (1750, 1, {}),  # a basin
        (1500, 0.03, {}),  # a polder
        (1500, 1, {"nodes": standing_at(*TRUE - 1500)}),
        (1420, 1, {"terrain_below_sea": "land"}),
    ],
)
def test_dry_land_below_the_sea_is_followed_quietly(tmp_path, by, steeper, keys):
    given = loaded(lowered(tmp_path, by, steeper), **keys)
    place = np.array([-1500.0, 0])
    assert given.terrain.at(place) == pytest.approx(steeper * (truth(place) - by), abs=1)
    assert given.provenance.warnings == []
    write_together(tmp_path / "out", resolved_files(given, "s.yaml", "terrain.asc"))
    assert load_scenario(tmp_path / "out/s.yaml").terrain == given.terrain


def test_the_user_can_say_that_it_is_water(tmp_path):
    given = loaded(lowered(tmp_path, 1800), terrain_below_sea="water")
    assert not given.terrain.elevations.any()


@pytest.mark.parametrize(
    "keys",
    [
        {"nodes": standing_at(*TRUE + 400)},
        {"nodes": standing_at(*TRUE - 400)},
        {"home": {"x": 0, "y": 0, "elevation": 1900}},
    ],
)
def test_a_raster_that_agrees_with_no_elevation_is_refused(tmp_path, keys):
    with pytest.raises(BadInputError, match="agrees with none"):
        loaded(raster(tmp_path / "a.tif"), **keys)


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"nodes": standing_at(*TRUE + 22)}, "above the ellipsoid"),
        ({"nodes": standing_at(TRUE[0], 3000)}, "from the elevation of 'gn2'"),
        ({"nodes": standing_at(*TRUE / 0.3048)}, "is used instead"),
        ({"home": {"x": 0, "y": 0, "elevation": 1550}}, "from the elevation of home"),
        ({"nodes": standing_at(TRUE[0] + 9, TRUE[1] - 12)}, None),
    ],
)
def test_a_smaller_difference_is_a_doubt(tmp_path, keys, doubt):
    warnings = loaded(raster(tmp_path / "a.tif"), **keys).provenance.warnings
    assert [doubt in each for each in warnings] == [True] * bool(doubt)


def test_cells_that_are_too_coarse_are_doubted_and_then_refused(tmp_path):
    def with_cells(size):
        path = raster(
            tmp_path / "a.tif", cell=size, columns=(-5, 5), half=5, change=lambda z: z / 20 + 400
        )
        return loaded(path, min_height=40).provenance.warnings

    assert with_cells(180) == []
    assert "too coarse" in with_cells(900)[0]
    with pytest.raises(BadInputError, match="too coarse"):
        with_cells(6000)
