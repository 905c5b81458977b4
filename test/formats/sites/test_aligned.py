import pytest

from rho_planner import load_scenario

LEFT = """
logger ID   make and model    latitude (N)   longitude (E)   elevation (m)
---------   ---------------   ------------   -------------   -------------
old alder   Acme Soil 3       43.4           15.2            480
# the next one is on loan
birch 2                       43.4           15.22           655
"""
RIGHT = """
#      name  serial no    lat    lon  ele (m)
  old alder       7 12   43.4   15.2      480
    birch 2          9   43.4  15.22      655
"""
NARROW = """
name        ele lat  lon
old alder   480 43.4 15.2
birch 2     655 43.4 15.22
"""
RAGGED = """
station name  lat  lon  ground elevation
old alder  43° 24' N  15° 12' E  480
birch 2  43.4  15.22  655
"""


@pytest.mark.parametrize("text", [LEFT, RIGHT, NARROW, RAGGED])
def test_columns_that_are_lined_up_may_hold_spaces(write, text):
    plain = "name,lat,lon,ele\nold alder,43.4,15.2,480\nbirch 2,43.4,15.22,655\n"
    assert load_scenario(write("a.txt", text)) == load_scenario(write("a.csv", plain))
