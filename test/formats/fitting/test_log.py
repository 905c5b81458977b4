import numpy as np
import pytest
from grounds import hill, terrain
from support import scenario

from rho_planner import BadInputError
from rho_planner.formats.fitting.log import read_log


def log(write, header, row):
    return write("log.csv", "\n".join([header, *(row.format(x=10 * k) for k in range(40))]))


@pytest.mark.parametrize(
    ("header", "row", "z", "snr"),
    [
        ("x,y,node,snr_db", "{x},5,gn2,7.5", 100, 7.5),
        ("x,y,height_ft,node,rssi_dbm", "{x},5,100,gn2,-99", 30.48, 10),
        ("time,x,y,z,snr_gn2,speed", "1,{x},5,40,7.5,3", 40, 7.5),
        ("x,y,gn1,gn2", "{x},5,,-89", 100, 20),
    ],
)
def test_both_layouts(write, header, row, z, snr):
    readings = read_log(log(write, header, row), scenario(), None)
    np.testing.assert_allclose(readings.positions[3], [30, 5, z])
    assert set(readings.nodes) == {1}
    np.testing.assert_allclose(readings.snr_db, snr)


@pytest.mark.parametrize(("title", "value", "z"), [("altitude", 640, 640), ("height", 60, 560)])
def test_heights_over_terrain(write, title, value, z):
    path = log(write, f"x,y,{title},node,snr", f"{{x}},-900,{value},gn1,3")
    readings = read_log(path, scenario(terrain=terrain(hill)), None)
    np.testing.assert_allclose(readings.positions[:, 2], z, atol=0.1)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("x,y,node,snr_db", "{x},5,other,7", "holds 0 readings"),
        ("x,y,node,snr_db", "{x},5,gn1,loud", "line 2: snr_db"),
        ("lat,lon,node,snr_db", "47.1,8.{x},gn1,7", "needs an origin"),
    ],
)
def test_a_log_that_cannot_be_used(write, header, row, cause):
    with pytest.raises(BadInputError, match=cause):
        read_log(log(write, header, row), scenario(), None)
