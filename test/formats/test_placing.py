import numpy as np
import pytest
import shapely
from site_files import (
    ORIGIN,
    PLACES,
    UTM,
    assert_places,
    assert_same,
    degrees,
    disc,
    forbidden,
    projected,
    site,
    square,
)

from rho_planner import BadInputError, load_scenario
from rho_planner.formats.resolved import dump_scenario

IN_DEGREES = [{"name": n, "latitude": a, "longitude": b} for n, (a, b) in PLACES.items()]


def test_a_crs_places_the_scenarios_own_nodes_zones_and_start(write):
    nodes = [
        {"name": n, "x": x, "y": y}
        for n, (x, y) in zip(PLACES, projected(PLACES.values()), strict=True)
    ]
    ((x, y),) = projected(degrees((500, 500)))
    keys = {
        "no_fly": [{"polygon": projected(square(100))}, {"x": x, "y": y, "radius": 40}],
        "simulation": {"start": {"x": x, "y": y, "vx": 20}},
    }
    given = site(crs=UTM, nodes=nodes, **keys)
    assert_places(given)
    assert_same(
        forbidden(crs=UTM, nodes=nodes, **keys),
        shapely.box(-100, -100, 100, 100) | disc(500, 500, 40),
    )
    assert (given.simulation.start.x, given.simulation.start.y) == (500, 500)
    resolved = write("resolved.yaml", dump_scenario(given))
    assert load_scenario(resolved) == load_scenario(resolved, crs=UTM) == given


def test_corners_may_be_latitudes_and_longitudes():
    corners = [{"latitude": a, "longitude": b} for a, b in square(100)]
    assert_same(forbidden(no_fly=[{"polygon": corners}]), shapely.box(-100, -100, 100, 100))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"no_fly": [{"polygon": square(300)}]}, r"no_fly\[0\]: x and y look like degrees"),
        (
            {"geofence": {"polygon": np.flip(square(3e3), 1).tolist()}},
            "geofence: x and y look like",
        ),
        ({"no_fly": [{"x": 149.001, "y": -35.001, "radius": 90}]}, "look like degrees"),
        ({"nodes": [{"x": b, "y": a} for a, b in PLACES.values()]}, "nodes: x and y look like"),
        ({"nodes": [{"x": 682500, "y": 6125000}]}, "nodes: as metres from the origin.*crs"),
        ({"no_fly": [{"polygon": projected(square(300))}]}, r"no_fly\[0\]: is \d+ km .*crs"),
        ({"no_fly": [{"latitude": 35, "longitude": 149, "radius": 9}]}, "km from the nodes"),
        (
            {"nodes": IN_DEGREES, "crs": UTM, "no_fly": [{"x": 5e3, "y": 5e3, "radius": 9}]},
            r"no_fly\[0\]",
        ),
        ({"no_fly": [{"x": 0, "y": 0, "radius": 9, "floor": 5, "ceiling": 5}]}, "below ceiling"),
    ],
)
def test_what_would_land_elsewhere_is_refused(keys, message):
    with pytest.raises(BadInputError, match=message):
        site(**keys)


def test_a_resolved_scenario_opens_however_far_its_origin_is(write):
    given = site(nodes=IN_DEGREES, origin={"latitude": -33, "longitude": 149})
    path = write("resolved.yaml", dump_scenario(given))
    assert load_scenario(path) == given
    with pytest.raises(BadInputError, match="crs"):
        load_scenario(path, origin=ORIGIN)
