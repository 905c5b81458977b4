import pytest
import shapely
from site_files import (
    assert_same,
    disc,
    forbidden,
    site,
)

from rho_planner import BadInputError

CENTRE, NORTH, EAST = "35:00:00 S 149:00:00 E", "34:59:00 S 149:00:00 E", "35:00:00 S 149:01:13 E"
HEAD = "* made up\nAC R\nAY TRA\nAN Quarry\nAL GND\nAH 1500ft AGL\n"
WHOLE, QUARTER = disc(0, 0, 1852), shapely.box(0, 0, 2e3, 2e3)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (f"V X={CENTRE}\nDC 1", WHOLE),
        (f"V X={CENTRE}\nDP {CENTRE}\nDA 1,0,90", WHOLE & QUARTER),
        (f"V X={CENTRE}\nV D=-\nDP {CENTRE}\nDA 1,0,90", WHOLE - QUARTER),
        (f"v x={CENTRE}\ndp\t{CENTRE}  * the middle\nDB {NORTH}, {EAST}", WHOLE & QUARTER),
        (f"V X={CENTRE}\nV D=-\nDP {CENTRE}\nDB {EAST},{NORTH}", WHOLE & QUARTER),
        (f"DP {CENTRE}\nDP {NORTH}\nDP {EAST}", shapely.Polygon([(0, 0), (0, 1850), (1850, 0)])),
        (f"V W=0.2\nDY {CENTRE}\nDY {NORTH}", shapely.box(-185, -185, 185, 2035)),
    ],
)
def test_circles_arcs_polygons_and_airways(write, lines, expected):
    path = write("air.txt", HEAD + lines)
    assert_same(forbidden(no_fly=path), expected, within=7)
    (zone,) = site(no_fly=path).no_fly
    assert (zone.name, zone.floor, zone.ceiling) == ("Quarry", 0, 457.2)


def test_a_new_airspace_turns_clockwise_again(write):
    first = f"{HEAD}V X=35:10:00 S 149:00:00 E\nV D=-\nDA 1,0,90\n"
    path = write("air.txt", f"{first}AC D\nAH FL65\nV X={CENTRE}\nDP {CENTRE}\nDA 1,0,90")
    assert_same(forbidden(no_fly=path), WHOLE & QUARTER)
    assert site(no_fly=path).no_fly[1].ceiling is None


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("DC 1", r"line 7 \('Quarry'\): a circle or arc has no centre"),
        (f"DP {CENTRE}\nDP 35 south", r"line 8 \('Quarry'\): 'DP 35 south' cannot be read"),
        (f"DP {CENTRE}\nDX 3", "'DX' is no OpenAir record"),
        (f"AC R\nV X={CENTRE}\nDC 1", r"\('Quarry'\): has no position"),
        (f"V X={CENTRE}\n" + "DA 900,0,359\n" * 10_000, "limit of 2000000 positions"),
    ],
    ids=range(5),
)
def test_what_cannot_be_drawn_is_refused(write, lines, message):
    with pytest.raises(BadInputError, match=message):
        site(no_fly=write("air.txt", HEAD + lines))
