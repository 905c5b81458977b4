import pytest
from site_files import (
    degrees,
    feature,
    geojson,
    kml,
    kml_point,
    site,
)

from rho_planner import BadInputError, load_scenario


def nodes(write, columns, first, second):
    table = f"lat,lon,{columns}\n-35,148.99,{first}\n-35.002,149.01,{second}\n"
    return load_scenario(write("n.csv", table)).nodes


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [
        ("Messstelle", "west", "east"),
        ("kind,since,depth,SID", "soil,2024-01-02,3 m,west", "soil,2024-01-03,4 m,east"),
        ("sensor,notes,tag", "temp,by the gate,west", "temp,in a ditch,east"),
        ("id,Site name", "1,west", "2,east"),
        ("name", '"\x1b[31mwest\x1b[0m"', "east\0"),
    ],
)
def test_the_name_under_any_title(write, columns, first, second):
    assert [node.name for node in nodes(write, columns, first, second)] == ["west", "east"]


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
    assert [n.tx_power for n in nodes(write, title, first, second)] == pytest.approx([0.1, 0.001])


@pytest.mark.parametrize(
    ("title", "value"),
    [("weight (kg)", "3"), ("weight", "3 kg"), ("rx_power_dbm", "-90"), ("power (W)", "3")],
)
def test_a_column_that_only_looks_like_ours_is_left_alone(write, title, value):
    node, _ = nodes(write, title, value, value)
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
        nodes(write, columns, first, second)


CENTRE = degrees((100, 200))[0]
AT = f"{CENTRE[0]},{CENTRE[1]}"


@pytest.mark.parametrize(
    "content",
    [
        *(
            geojson(feature("Point", CENTRE, properties))
            for properties in (
                {"radius": 463},
                {"Radius_km": "0,463"},
                {"RADIUS": "0.25 NM"},
                {"radius": 0.25, "radius_units": "nautical miles"},
                {"diameter_m": 926},
                {"bufferFeet": 1519.03},
                {"subType": "Circle", "options": {"radius": 463}},
            )
        ),
        geojson(feature("Circle", CENTRE, radius=463)),
        geojson(feature("Point", CENTRE, extent={"subType": "Circle", "radius": 463})),
        kml(kml_point(CENTRE, more="<description>Mast, radius: 463 m.</description>")),
        kml(
            kml_point(
                CENTRE, more='<ExtendedData><Data name="r"><value>463</value></Data></ExtendedData>'
            )
        ),
        f'<gpx><wpt lat="{CENTRE[0]}" lon="{CENTRE[1]}"><extensions><W><Proximity>463</Proximity>'
        "</W></extensions></wpt></gpx>",
        f"name,lat,lon,radius\nmast,{AT},463",
        f"name,lat,lon,radius\n,deg,deg,km\nmast,{AT},0.463",
        "name,x,y,r (m)\nmast,100,200,463",
    ],
    ids=lambda content: content[-70:],
)
def test_a_circle_in_any_spelling(write, content):
    (zone,) = site(no_fly=write("zones", content)).no_fly
    assert (zone.x, zone.y, zone.radius) == pytest.approx((100, 200, 463), abs=0.01)
