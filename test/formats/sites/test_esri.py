import json

import pytest
import shapely
from site_files import (
    PLACES,
    assert_places,
    assert_same,
    forbidden,
    projected,
    site,
    square,
)

from rho_planner import BadInputError, load_scenario


def esri(*features, wkid=102100, **more):
    items = [{"attributes": said, "geometry": geometry} for said, geometry in features]
    return json.dumps({"spatialReference": {"wkid": wkid}, "features": items, **more})


def test_points_in_web_mercator(write):
    places = zip(PLACES, projected(PLACES.values(), "EPSG:3857"), strict=True)
    points = [({"OBJECTID": 1, "NAME": name}, {"x": x, "y": y}) for name, (x, y) in places]
    assert_places(load_scenario(write("n.json", esri(*points, ({}, {"x": "NaN", "y": "NaN"})))))


def test_clockwise_rings_are_outlines_and_the_others_holes(write):
    rings = [square(500)[::-1], square(100), square(100, x=2000)[::-1], square(100, x=-2000)]
    path = write("z.json", esri(({}, {"rings": list(map(projected, rings))}), wkid=32755))
    boxes = [
        shapely.box(x - half, -half, x + half, half)
        for half, x in ((500, 0), (100, 0), (100, 2e3), (100, -2e3))
    ]
    assert_same(forbidden(no_fly=path), boxes[0] - boxes[1] | boxes[2] | boxes[3])


def test_true_curves_are_refused(write):
    with pytest.raises(BadInputError, match=r"feature 1 \('bend'\): has true curves"):
        site(no_fly=write("z.json", esri(({"name": "bend"}, {"curveRings": [[[0, 0]]]}))))
