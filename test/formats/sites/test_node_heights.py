import pytest

from rho_planner import load_scenario


@pytest.mark.parametrize(
    ("titles", "values", "elevation", "height", "said"),
    [
        (
            "elevation (m),antenna_height_ft",
            "512,10",
            512,
            3.048,
            "ground between the nodes is unknown",
        ),
        ("Elev_ft", "1000", 304.8, 0, "above 305 m"),
        ("alt", "2805", 2805, 0, "'alt' has no unit, so it is read as metres"),
        ("Elevation", "1.2951", 1295.1, 0, "'Elevation' has no unit, and is read as kilometres"),
        ("height", "2.5", None, 2.5, "'height' has no unit"),
        ("height", "2805", 2805, 0, "'height' has no unit"),
        ("Height,Height_Units", "20,feet", None, 6.096, ""),
        ("altitude agl (m)", "12", None, 12, ""),
        ("elevation", "12000", None, 0, "'elevation' is left alone: it is no elevation in metres"),
        ("elevation", "high", None, 0, "'elevation' is left alone"),
        ("snow height", "3", None, 0, "'snow height' may be no height of a node"),
    ],
)
def test_a_column_is_used_or_named(write, caplog, titles, values, elevation, height, said):
    node = load_scenario(write("a.csv", f"lat,lon,{titles}\n47,8,{values}\n")).nodes[0]
    assert (node.elevation, node.height) == (elevation, height)
    assert said in caplog.text


KML = "<kml><Placemark><Point><altitudeMode>{}</altitudeMode>"
KML += "<coordinates>8,47,412</coordinates></Point></Placemark></kml>"


@pytest.mark.parametrize(
    ("name", "text", "elevation"),
    [
        ("a.gpx", '<gpx><wpt lat="47" lon="8"><ele>412</ele></wpt></gpx>', 412),
        ("a.geojson", '{"type": "Point", "coordinates": [8, 47, 412]}', 412),
        ("a.geojson", '{"type": "Point", "coordinates": [8, 47, 0]}', None),
        ("a.kml", KML.format("absolute"), 412),
        ("a.kml", KML.format("clampToGround"), None),
    ],
)
def test_a_points_own_height(write, name, text, elevation):
    assert load_scenario(write(name, text)).nodes[0].elevation == elevation


def test_a_nodes_gain(write):
    assert load_scenario(write("a.csv", "x,y,gain_dB\n500,0,-4\n")).nodes[0].gain_db == -4


@pytest.mark.parametrize("unit", ["m", "ft"])
@pytest.mark.parametrize("stray", ["-999.9", "9999", "-9999.99", "-99", "32767", "48000", "n.d."])
def test_one_stray_elevation_costs_no_other_station_its_own(write, unit, stray):
    text = f"name,x,y,elevation ({unit})\na,0,0,480\nb,500,0,{stray}\nc,900,0,655\n"
    given = load_scenario(write("a.csv", text))
    size = {"m": 1, "ft": 0.3048}[unit]
    assert [node.elevation for node in given.nodes] == pytest.approx([480 * size, None, 655 * size])
    assert "'b'" in given.provenance.warnings[0]


@pytest.mark.parametrize(
    ("column", "elevations"),
    [((-120, -99, -80), [-120, -99, -80]), ((8200, 8700, 9400), [None] * 3)],
)
def test_a_column_is_judged_as_a_whole_too(write, column, elevations):
    rows = "".join(f"{500 * k},0,{z}\n" for k, z in enumerate(column))
    given = load_scenario(write("a.csv", f"x,y,elevation\n{rows}"))
    assert [node.elevation for node in given.nodes] == elevations
