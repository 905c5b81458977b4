import pytest

from rho_planner import load_scenario


@pytest.mark.parametrize(
    ("title", "cell", "bits", "said"),
    [
        ("data (MB)", "25", 2e8, "data from 'data (MB)' in MB"),
        ("data_mb", "25", 2e8, "in MB"),
        ("Payload Mbit", "25", 25e6, "in Mbit"),
        ("size [kB]", "10", 8e4, "in kB"),
        ("file size (KB)", "10", 8e4, "in KB"),
        ("size", "10 kB", 8e4, "data from 'size'"),
        ("card capacity (GB)", "32", None, "if it is what the nodes hold"),
        ("data", "1.5 GB", 12e9, "data from 'data'"),
        ("data", "200000000", 2e8, "data from 'data'"),
        ("data", "25", None, "too small for bits"),
        ("Data (Mb)", "25", None, "'Mb' is no clear unit"),
        ("data", "2021-03-04", None, "'data' is left alone"),
        ("data (MB)", "-3", None, "no amount of data"),
        ("data source", "7", None, ""),
    ],
)
def test_a_column_is_used_or_named(write, caplog, title, cell, bits, said):
    caplog.set_level("INFO")
    assert load_scenario(write("a.csv", f"lat,lon,{title}\n47,8,{cell}\n")).nodes[0].data == bits
    assert said in caplog.text


def test_a_node_without_data_and_data_without_a_home_are_told(write, caplog):
    file = write("a.csv", "name,lat,lon,data_MB\na,47,8,25\nb,47.001,8,\n")
    assert load_scenario(file).data is None
    assert "no home to fetch it from" in caplog.text
    assert list(load_scenario(file, home={"latitude": 47, "longitude": 8.001}).data) == [2e8, 0]
    assert "no data is given for 'b'" in caplog.text


@pytest.mark.parametrize("stray", ["-999.9", "-1", "lots"])
def test_one_stray_amount_costs_no_other_node_its_own(write, stray):
    given = load_scenario(write("a.csv", f"x,y,data_MB\n0,0,1\n500,0,{stray}\n900,0,2\n"))
    assert [node.data for node in given.nodes] == [8e6, None, 16e6]
