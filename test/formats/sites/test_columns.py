import pytest
from site_files import (
    assert_places,
)

from rho_planner import BadInputError, load_scenario


@pytest.mark.parametrize(
    "table",
    [
        "name,lat,lon,aspect\nwest,-35,148.99,W\neast,-35.002,149.01,W",
        "name,lat,wind dir,lon\nwest,-35,N,148.99\neast,-35.002,N,149.01",
        "name,lat,lon,N/S,E/W\nwest,35,148.99,S,E\neast,35.002,149.01,S,E",
        "hemisphere,name,lat,lon\nSouth,west,35,148.99\nSouth,east,35.002,149.01",
        "name,lat,a,lon,b\nwest,35,S,148.99,E\neast,35.002,S,149.01,E",
        "name,GPSLatitude,GPSLatitudeRef,GPSLongitude\nwest,35,S,148.99\neast,35.002,S,149.01",
        "name,lat,lon\n,°S,°E\nwest,35,148.99\neast,35.002,149.01",
        "name,lat (°S),lon\nwest,-35,148.99\neast,-35.002,149.01",
        'name,coordinates\nwest,"-35.0, 148.99"\neast,"-35.002, 149.01"',
        "name;lon/lat\nwest;148,99 -35,0\neast;149,01 -35,002",
        "name,position\nwest,148.99E 35S\neast,S35.002 E149.01",
        "name\tlocation\nwest\t35°0'0\"S 148°59'24\"E\neast\t35°0'7.2\"S 149°0'36\"E",
        "WKT,name\nPOINT (148.99 -35),west\nPOINT Z (149.01 -35.002 7),east",
        "name,lat_deg,lat_min,lon_deg,lon_min\nwest,-35,0,148,59.4\neast,-35,0.12,149,0.6",
        "name,lat,min,sec,NS,lon,min,sec\nwest,35,0,0,S,148,59,24\neast,35,0,7.2,S,149,0,36",
        "name,lat (rad),lon (rad)\nwest,-.61086524,2.60036605\neast,-.61090015,2.60071512",
        "name,lat_dms,lon_dms,lat_dd,lon_dd\n"
        "west,35 0 0 S,148 59 24 E,-35,148.99\neast,35 0 7.2 S,149 0 36 E,-35.002,149.01",
        "name,long name,lat_error,site lat,site lon\nwest,a,3,-35,148.99\neast,b,3,-35.002,149.01",
        "name,lat,lon,x,y\nwest,-35,148.99,1,2\neast,-35.002,149.01,3,4",
        "// name,lat,lon\nwest,-35,148.99\n# old,-35.1,149.1\neast,-35.002,149.01",
        "%name lat lon\nwest -35 148.99\neast -35.002 149.01",
        "| name | lat | lon |\n|---|---|---|\n| west | -35 | 148.99 |\n| east | -35.002 | 149.01 |",
    ],
)
def test_positions_by_title_and_values_together(write, table):
    assert_places(load_scenario(write("n.csv", table)))


@pytest.mark.parametrize(
    "table",
    [
        "name,x (kilometres),y (kilometres)\na,0,0\nb,1.5,-2.5",
        "name,x,y\n,km,km\na,0,0\nb,1.5,-2.5",
        "name,x,y\na,0 m,0 m\nb,1.5 km,-2500 m",
        "name,x_ft,y_ft\na,0,0\nb,4921.26,-8202.1",
        "name,X (north),Y (east)\na,0,0\nb,-2500,1500",
        "name,E,N\na,0,0\nb,1500,-2500",
        'name,x,y\na,0.0,0\nb,"1,500","-2,500.0"',
        "name;x;y\na;0,0;0\nb;1.500;-2.500",
        "name;x;y\na;0;0\nb;1 500;-2'500",
        "name,x,y,lat_error,lon_error\na,0,0,1,1\nb,1500,-2500,1,1",
    ],
)
def test_local_metres_in_any_unit_and_spelling(write, table):
    _, node = load_scenario(write("n.csv", table)).nodes
    assert (node.name, node.x, node.y) == ("b", pytest.approx(1500), pytest.approx(-2500))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("lat,lon,direction\n35,148.99,W\n35,149,W", "may be the longitude's hemisphere"),
        ("start lat,start lon,end lat,end lon\n1,2,3,4", "could both be"),
        ('name,coordinates\na,"[11.3, 48.2]"', "line 2: .* may be in either order"),
        ("name,lat,lon\na,5341087.6,670900.4", "line 2: .*beyond"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(write, table, message):
    with pytest.raises(BadInputError, match=message):
        load_scenario(write("n.csv", table))
