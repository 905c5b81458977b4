import logging
import subprocess
import sys

import numpy as np
import pytest
from site_files import (
    PLACES,
    UTM,
    assert_places,
    coordinates,
    degrees,
    feature,
    geojson,
    kml,
    kml_line,
    kml_point,
    projected,
    square,
)
from support import assert_flyable, plan_of

from rho_planner import BadInputError, load_scenario, plan_lap


def test_entries_without_a_position_are_skipped_by_name(write, caplog):
    rows = "spare,None,None\nbench,0,0\nlost,,\nfar,#N/A,#N/A\nold,-9999,-9999\n"
    path = write("n.csv", f"name,lat,lon\nwest,-35,148.99\n{rows}east,-35.002,149.01\n")
    assert_places(load_scenario(path))
    assert "has no position: 'spare', 'lost', 'far', 'old'" in caplog.text
    assert "at 0,0: 'bench'" in caplog.text


def test_one_line_says_what_was_understood(write, caplog):
    (west, east), _ = projected(PLACES.values()), caplog.set_level(logging.INFO)
    rows = f"west,{west[0]},{west[1]},20\neast,{east[0]},{east[1]},14\n"
    load_scenario(path := write("n.csv", f"Logger,Easting,Northing,tx dBm\n{rows}"), crs=UTM)
    assert caplog.messages == [
        f"{path}: 2 nodes from a table; names from 'Logger', x from 'Easting', y from 'Northing', "
        "tx_power from 'tx dBm' in dbm; WGS 84 / UTM zone 55S; 1.8 by 0.2 km"
    ]


def test_a_stray_node_is_named(write):
    path = write("n.csv", "name,lat,lon\na,-35,149\nb,35,149.01\nc,-35.01,149\n")
    with pytest.raises(BadInputError, match=r"line 3 \('b'\): \d+ km from the others"):
        load_scenario(path)


def test_nodes_from_kml_geojson_and_gpx(write, caplog):
    (west, east), line = PLACES.values(), square(50)[:2]
    labelled = (
        f"<MultiGeometry><Point>{coordinates([west])}</Point>{kml_line(line)}</MultiGeometry>"
    )
    waypoints = "".join(
        f'<TAG lat="{lat}" lon="{lon}"><name>{name}</name></TAG>'
        for name, (lat, lon) in PLACES.items()
    )
    for name, content in {
        "n.kml": kml(kml_point(west, "west"), labelled, kml_point(east, "east")),
        "n.json": geojson(
            feature("Point", west, {"Name": "west"}),
            feature("LineString", line),
            feature("Point", east, {"name": "east"}),
        ),
        "n.gpx": f"<gpx>{waypoints.replace('TAG', 'wpt')}</gpx>",
        "route.gpx": f"<gpx><rte>{waypoints.replace('TAG', 'rtept')}</rte></gpx>",
    }.items():
        assert_places(load_scenario(write(name, content)))
    assert caplog.text.count("1 × line") == 2


def test_a_plain_csv_imports_none_of_the_heavy_libraries(write):
    path = write("n.csv", "name,lat,lon\na,-35,149\n")
    script = "import sys, rho_planner; rho_planner.load_scenario(sys.argv[1]); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script, path], text=True).split())
    assert "pyproj" in loaded
    assert not loaded & {"pyogrio", "python_calamine", "aerofiles"}


STATIONS = degrees(*np.random.default_rng(0).uniform(-1500, 1500, (14, 2)))
IN_KILOMETRES = "".join(f"\n{a},{b},1.{240 + k},ST{k}" for k, (a, b) in enumerate(STATIONS))
FIELD_FILES = {
    "stations.txt": "Latitude,Longitude,Elevation,Name" + IN_KILOMETRES,
    "course.kml": kml(
        kml_line(STATIONS, "Course"),
        *(
            kml_point(place, f"ST{k}", "<styleUrl>#p</styleUrl>")
            for k, place in enumerate(STATIONS)
        ),
        more='<!-- styles --><Style id="p"><IconStyle><Icon></Icon></IconStyle></Style>',
    ),
}


@pytest.mark.parametrize("name", FIELD_FILES)
def test_a_file_from_the_field_is_planned_as_it_is(write, name):
    scenario = load_scenario(write(name, FIELD_FILES[name]), period=500)
    assert_places(scenario, {f"ST{k}": place for k, place in enumerate(STATIONS)})
    assert_flyable(scenario, plan_of(plan_lap(scenario)))
