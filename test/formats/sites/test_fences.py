import pytest
import shapely
from site_files import (
    airspace,
    assert_same,
    degrees,
    forbidden,
    square,
)


@pytest.mark.parametrize(
    ("name", "first"), [("f.fen", [[-35, 149]]), ("f.txt", [[-35, 149]]), ("f.poly", [])]
)
def test_ardupilots_vertex_lists(write, name, first):
    text = "#saved by a ground station\n" + "".join(
        f"{lat} {lon}\n" for lat, lon in first + square(1000)
    )
    assert airspace(geofence=write(name, text)).free.area == pytest.approx(4e6)


def test_a_first_line_that_may_be_a_notch_is_read_on_the_safe_side(write, caplog):
    corners = [
        (0, 500),
        (-100, 900),
        (-900, 900),
        (-900, -900),
        (900, -900),
        (900, 900),
        (100, 900),
    ]
    path = write("f.txt", "".join(f"{lat} {lon}\n" for lat, lon in degrees(*corners)))
    assert_same(airspace(geofence=path).free, shapely.Polygon(corners))
    assert_same(forbidden(no_fly=path), shapely.box(-900, -900, 900, 900))
    assert caplog.text.count("may be a return point") == 2
