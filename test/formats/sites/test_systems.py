import json

import numpy as np
import pytest
from site_files import (
    ORIGIN,
    PLACES,
    UTM,
    assert_places,
    projected,
)

from rho_planner import BadInputError, load_scenario


def table(places, header="name,x,y", more=""):
    rows = (
        f"{name},{x:.3f},{y:.3f}{more}"
        for name, (x, y) in zip(("west", "east"), places, strict=True)
    )
    return "\n".join([header, *rows])


IN_UTM = projected(PLACES.values())


@pytest.mark.parametrize("crs", [UTM, 32755, "+proj=utm +zone=55 +south +datum=WGS84"])
def test_a_system_in_any_form_that_pyproj_takes(write, crs):
    assert_places(load_scenario(write("n.csv", table(IN_UTM)), crs=crs))


@pytest.mark.parametrize(
    ("header", "scale"), [("x,y", 1), ("x (ft),y (ft)", 1), ("x_m,y_m", 1200 / 3937)]
)
def test_a_system_in_feet(write, header, scale):
    places = {"west": (40.75, -73.99), "east": (40.76, -73.97)}
    feet = np.array(projected(places.values(), "EPSG:2263"))
    path = write("n.csv", table(scale * feet, f"name,{header}"))
    assert_places(load_scenario(path, crs="EPSG:2263"), places)


def test_a_system_that_the_file_states_comes_before_the_users(write):
    from pyproj import CRS

    write("beside.prj", CRS(UTM).to_wkt("WKT1_ESRI"))
    points = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Point", "coordinates": xy},
        }
        for name, xy in zip(PLACES, IN_UTM, strict=True)
    ]
    stated = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32755"}}
    for name, content in {
        "above.csv": f"# crs: {UTM}\n" + table(IN_UTM),
        "column.csv": table(IN_UTM, "name,x,y,epsg", ",32755"),
        "beside.csv": table(IN_UTM),
        "n.geojson": json.dumps({"features": points, "crs": stated}),
        "degrees.csv": table(PLACES.values(), "name,lat,lon"),
    }.items():
        assert_places(load_scenario(write(name, content), crs="EPSG:32632"))
    assert_places(load_scenario(write("bare.geojson", json.dumps({"features": points})), crs=UTM))


def test_angles_on_another_datum_are_shifted(write):
    places = {"west": (48.2, 11.3), "east": (48.2, 11.33)}
    old = np.flip(projected(places.values(), "EPSG:4230"), 1)
    rows = "".join(f"{name},{a},{b}\n" for name, (a, b) in zip(places, old, strict=True))
    assert abs(old - list(places.values())).min() > 5e-4
    assert_places(load_scenario(write("n.csv", f"name,lat,lon\n{rows}"), crs="EPSG:4230"), places)


@pytest.mark.parametrize(
    ("places", "keys", "message"),
    [
        (IN_UTM, {"origin": ORIGIN}, "km from it; add the system .* --crs"),
        (np.flip(IN_UTM, 1), {"crs": UTM}, "line 2 .* outside the area of WGS 84 / UTM zone 55S"),
        (IN_UTM, {"crs": "EPSG:32754", "origin": ORIGIN}, "km from the origin; check the crs"),
        (IN_UTM, {"crs": "EPSG:4326"}, "not degrees"),
        (IN_UTM, {"crs": "my grid"}, "crs: unknown crs 'my grid'"),
        (IN_UTM, {"crs": "EPSG:4978"}, "neither geographic nor projected"),
        (np.flip(list(PLACES.values()), 1), {"crs": UTM}, "look like degrees"),
        (np.flip(list(PLACES.values()), 1), {}, "look like degrees.* --crs EPSG:4326"),
    ],
)
def test_what_cannot_be_placed_is_refused_with_what_to_add(write, places, keys, message):
    with pytest.raises(BadInputError, match=message):
        load_scenario(write("n.csv", table(places)), **keys)


def test_large_local_coordinates_keep_working(write):
    path = write("n.csv", table(IN_UTM))
    for keys in ({}, {"origin": ORIGIN, "crs": "local"}):
        assert load_scenario(path, **keys).nodes[0].x == pytest.approx(IN_UTM[0][0])
