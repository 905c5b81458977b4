import numpy as np
import pytest
import shapely
from site_files import (
    airspace,
    assert_same,
    degrees,
    feature,
    forbidden,
    geojson,
    kml,
    kml_polygon,
    site,
    square,
)

from rho_planner.formats.geodesy import LocalFrame
from rho_planner.model.world import World


def is_allowed(scenario, *places):
    metres = LocalFrame(scenario.origin).to_metres(np.array(places))
    return World.of(scenario).airspace.contains(metres).tolist()


def box(south, west, north, east):
    return [[south, west], [south, east], [north, east], [north, west], [south, west]]


@pytest.mark.parametrize("half", [0.5, 4, 60])
def test_a_long_edge_is_straight_in_degrees(write, half):
    ring = box(-35.001, 149 - half, -34.5, 149 + min(half, 31))
    for content in (geojson(feature("Polygon", [ring])), kml(kml_polygon(ring))):
        given = site(no_fly=write("z", content))
        assert is_allowed(given, (-35.00098, 149), (-35.00102, 149)) == [False, True]


def test_a_zone_across_the_antimeridian(write):
    path = write("z.json", geojson(feature("Polygon", [box(-17, 179.7, -16.801, -179.7)])))
    given = site(origin={"latitude": -16.8, "longitude": 180}, no_fly=path)
    assert is_allowed(given, (-16.80102, 180), (-16.80098, 180)) == [False, True]


def test_a_hole_in_a_zone_is_open_even_in_one_that_covers_the_world(write):
    for outer in (square(2000), box(-90, -180, 90, 180)):
        path = write("z.json", geojson(feature("Polygon", [outer, square(1000)])))
        free = airspace(no_fly=path).free & shapely.box(-1900, -1900, 1900, 1900)
        assert_same(free, shapely.box(-1e3, -1e3, 1e3, 1e3))


def test_an_outline_that_crosses_itself_loses_nothing(write):
    star = 500 * np.exp(2j * np.pi * np.array([0, 2, 4, 1, 3, 0]) / 5)
    spiked = [(2000, 0), (2100, 0), (2100, 100), (2500, 100), (2100, 100), (2000, 100), (2000, 0)]
    rings = degrees(*zip(star.real, star.imag, strict=True)), degrees(*spiked)
    banned = forbidden(no_fly=write("z.kml", kml(*map(kml_polygon, rings))))
    assert shapely.contains_xy(banned, [0, 450, 2050, 2400], [0, 0, 50, 100]).all()
