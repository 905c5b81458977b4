import pytest
from site_files import (
    two_nodes,
)

from rho_planner import BadInputError


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("tx_power_dbm", "20", "0"),
        ("Tx power (dBm)", "20", "0"),
        ("TxPowerdBm", "20", "0"),
        ("transmit power [mW]", "100", "1"),
        ("tx_power", "20 dBm", "1mW"),
        ("tx_power", "0.1", "0.001"),
        ("tx_dbw", "-10", "-30"),
    ],
)
def test_powers_in_their_units(write, title, first, second):
    assert [n.tx_power for n in two_nodes(write, title, first, second)] == pytest.approx(
        [0.1, 0.001]
    )


@pytest.mark.parametrize(
    ("title", "value"),
    [("weight (kg)", "3"), ("weight", "3 kg"), ("rx_power_dbm", "-90"), ("power (W)", "3")],
)
def test_a_column_that_only_looks_like_ours_is_left_alone(write, title, value):
    node, _ = two_nodes(write, title, value, value)
    assert (node.weight, node.tx_power) == (1, None)


@pytest.mark.parametrize(
    ("columns", "first", "second", "message"),
    [
        ("name,tx_power", "a,14", "b,0", r"line 3 \('b'\).*tx_power_dbm"),
        ("name,weight", "a,1", "b,-2", r"line 3 \('b'\): weight: should be greater"),
        ("name,weight", "a,1", "b,lots", r"line 3 \('b'\): weight: 'lots' is not a number"),
        ("name,tx_dbm", "a,1", "b,1e9", r"line 3 \('b'\)"),
    ],
)
def test_a_bad_value_names_its_row(write, columns, first, second, message):
    with pytest.raises(BadInputError, match=message):
        two_nodes(write, columns, first, second)
