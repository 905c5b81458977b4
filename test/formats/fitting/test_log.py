import numpy as np
import pytest
from grounds import hill, terrain
from support import TRIANGLE, nodes, scenario

from rho_planner import BadInputError
from rho_planner.formats.fitting.log import read_log
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.formats.sites import features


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


X = 10.0 * np.arange(200)
SNR = (60 - 25 * np.log10(np.hypot(X, 100)) + np.random.default_rng(0).normal(0, 3, 200)).round()
RSSI = SNR - 109  # over the noise of the default radio
ON_A_HILL = [node | {"elevation": 480} for node in nodes(TRIANGLE)]


def read(write, given=None, **columns):
    columns = {"x": X, "y": 0, "node": "gn1"} | columns
    columns = {title: cells for title, cells in columns.items() if cells is not None}
    rows = zip(*np.broadcast_arrays(*columns.values()), strict=True)
    text = "".join(",".join(map(str, row)) + "\n" for row in [columns, *rows])
    return read_log(write("log.csv", text), given or scenario(), None)


@pytest.mark.parametrize("columns", [{"rssi": -RSSI}, {"node": None, "gn1": -RSSI}])
def test_an_rssi_without_its_sign_is_given_one(write, caplog, columns):
    np.testing.assert_allclose(read(write, **columns).snr_db, SNR)
    assert "without the minus sign" in caplog.text


@pytest.mark.parametrize(
    ("columns", "cause"),
    [({"rssi": 2 * (RSSI + 140)}, "not in dBm"), ({"snr": RSSI}, "no level in dB")],
)
def test_levels_on_another_scale_are_refused(write, columns, cause):
    with pytest.raises(BadInputError, match=cause):
        read(write, **columns)


@pytest.mark.parametrize(
    ("title", "marker"),
    [("rssi", 0), ("rssi", 127), ("rssi", -200), ("snr", 127), ("snr", -128), ("snr", 0),
     ("snr", 99), ("rssi", "")],
)  # fmt: skip
def test_a_marker_is_no_reading(write, caplog, title, marker):
    levels = (RSSI if title == "rssi" else SNR).astype(object)
    levels[::5] = marker
    np.testing.assert_allclose(read(write, **{title: levels}).snr_db, SNR[levels != marker])
    assert f"skipped {(levels == marker).sum()} ×" in caplog.text


def test_a_true_zero_is_a_reading(write, caplog):
    assert 0 in read(write, snr=SNR).snr_db
    assert not caplog.text


def test_the_rssi_is_used_where_the_snr_stops_rising(write, caplog):
    np.testing.assert_allclose(read(write, snr=np.minimum(SNR, -10), rssi=RSSI).snr_db, SNR)
    assert "ceiling" in caplog.text
    np.testing.assert_allclose(read(write, snr=SNR, rssi=RSSI + 6).snr_db, SNR)


@pytest.mark.parametrize("title", ["altitude", "height", "z", "gps_alt (m)", "elevation"])
def test_a_height_above_the_sea_needs_the_nodes_elevation(write, title):
    columns = {"snr": SNR, title: 580}
    with pytest.raises(BadInputError, match="above the sea, so the nodes need their elevation"):
        read(write, **columns)
    assert set(read(write, scenario(nodes=ON_A_HILL), **columns).positions[:, 2]) == {100}


@pytest.mark.parametrize(
    ("columns", "z", "said"),
    [
        ({"height_agl": 580}, 580, ""),
        ({"altitude": 100}, 100, ""),
        ({"altitude": 160}, 160, "taken to be 160 m up"),
        ({"alt_msl": 570, "alt_rel": 90}, 90, ""),
        ({"altitude": np.where(X < 50, "", "100")}, 100, "skipped 5 × row without a height"),
    ],
)
def test_other_heights_are_taken_as_given(write, caplog, columns, z, said):
    assert set(read(write, snr=SNR, **columns).positions[:, 2]) == {z}
    assert said in caplog.text
    assert said or not caplog.text


@pytest.mark.parametrize("name", ["gn2", "Meshtastic 8f2c"])
@pytest.mark.parametrize(("flown", "fixed"), [("rx", "sender"), ("sender", "rx")])
def test_a_range_test_has_both_ends(write, name, flown, fixed):
    given = scenario(origin={"latitude": 47, "longitude": 8})
    frame, jitter = LocalFrame(given.origin), np.random.default_rng(0).normal(0, 4, (200, 2))
    ends = {flown: np.column_stack([X, 0 * X]), fixed: TRIANGLE[1] + jitter}
    columns = {"x": None, "y": None, "node": None, "from": 71, "sender name": name}
    for end in ("sender", "rx"):
        columns[f"{end} lat"], columns[f"{end} long"] = frame.to_degrees(ends[end]).T
    readings = read(write, given, **columns, **{"rx elevation": 512, "rx snr": SNR})
    np.testing.assert_allclose(readings.positions[:, [0, 2]].T, [X, X * 0 + 100], atol=0.01)
    assert set(readings.nodes) == {1}


def test_one_node_needs_no_name_but_is_not_given_a_strangers_readings(write):
    alone = scenario([(0, 0)])
    assert len(read(write, alone, node=None, snr=SNR).nodes) == 200
    with pytest.raises(BadInputError, match="skipped 200 × row whose node is not in the scenario"):
        read(write, alone, node=None, sender="other", snr=SNR)


def test_a_log_has_a_limit_of_its_own(write, monkeypatch):
    assert len(read(write, x=np.arange(21_000) / 10, snr=7).nodes) == 21_000
    monkeypatch.setattr(features, "MAX_LOG_ROWS", 100)
    with pytest.raises(BadInputError, match="limit of 100 rows in a log"):
        read(write, snr=SNR)
