import json

import numpy as np
import pytest
import shapely
from site_files import (
    airspace,
    assert_same,
    degrees,
    disc,
    feature,
    forbidden,
    geojson,
    kml,
    kml_line,
    kml_point,
    kml_polygon,
    site,
    square,
    zipped,
)

from rho_planner import BadInputError, plan_lap

OUTER, INNER = square(1000), square(100, x=300)


BOX = shapely.box(200, -100, 400, 100)


POLYGONS = [{"inclusion": True, "polygon": OUTER[:-1]}, {"inclusion": False, "polygon": INNER[:-1]}]


WPL = "QGC WPL 110\n" + "".join(
    f"0\t0\t3\t{command}\t4\t0\t0\t0\t{lat}\t{lon}\t0\t1\n"
    for command, ring in ((5001, OUTER), (5002, INNER))
    for lat, lon in ring[:-1]
)


PLAN = json.dumps({"fileType": "Plan", "geoFence": {"polygons": POLYGONS}})


LINK = "<NetworkLink><name>more</name><Link><href>{}</href></Link></NetworkLink>"


@pytest.mark.parametrize(
    "content",
    [
        geojson(feature("Polygon", [OUTER, INNER])),
        geojson(feature("Polygon", [INNER]), feature("Polygon", [OUTER])),
        geojson(
            feature("Polygon", [OUTER]), feature("LineString", INNER), feature("LineString", OUTER)
        ),
        kml(kml_polygon(OUTER, INNER)),
        kml(kml_line(OUTER), kml_polygon(INNER), kml_point(degrees((700, 0))[0], "east")),
        zipped(
            {
                "doc.kml": kml(kml_polygon(OUTER), more=LINK.format("f/z.kml")),
                "f/z.kml": kml(kml_polygon(INNER)),
            }
        ),
        PLAN,
        WPL,
        WPL.replace(".", ","),
    ],
    ids=range(9),
)
def test_a_fence_with_a_zone_in_it_in_every_form(write, content):
    assert_same(
        airspace(geofence=write("fence", content)).free,
        shapely.box(-1e3, -1e3, 1e3, 1e3) - BOX,
        0.2,
    )


def test_an_inclusion_counts_in_a_file_of_zones_too(write):
    path = write("f.plan", PLAN)
    assert airspace(no_fly=path).free.area == pytest.approx(4e6 - BOX.area, rel=1e-4)
    both = airspace(no_fly=path, geofence={"x": 1000, "y": 0, "radius": 1500}).free
    assert both.bounds == pytest.approx((-500, -1000, 1000, 1000), abs=0.1)


def test_fields_side_by_side_add_up_and_a_named_zone_may_straddle_them(write):
    fields = kml_polygon(square(500, -499)), kml_polygon(square(500, 499))
    path = write("f.kml", kml(*fields, kml_polygon(square(100, y=500), name="No-fly: barn")))
    assert_same(
        airspace(geofence=path).free,
        shapely.box(-999, -500, 999, 500) - shapely.box(-100, 400, 100, 600),
    )


def test_a_circle_is_a_fence_that_stays_a_circle(write):
    fence = site(
        geofence=write("f.json", geojson(feature("Point", [-35, 149], {"radius": 900})))
    ).geofence
    assert (fence.x, fence.y, fence.radius) == (0, 0, 900)


def test_lines_and_points_are_obstacles_as_wide_as_the_margin(write, caplog):
    wire, mast = [(0, -200), (0, 300), (100, 400)], (500, 500)
    path = write(
        "z.kml", kml(kml_line(degrees(*wire), "wire"), kml_point(degrees(mast)[0], "mast"))
    )
    assert_same(
        forbidden(no_fly=path, margin=30),
        shapely.LineString(wire).buffer(30) | disc(*mast, 30),
        1.5,
    )
    assert "as wide as the margin, 30 m: 'wire', 'mast'" in caplog.text


def test_a_line_without_a_margin_still_cannot_be_crossed(write):
    wire = [(0, -400), (0, 400)]
    given = site(no_fly=write("z.kml", kml(kml_line(degrees(*wire)))), period=300)
    assert not shapely.LineString(plan_lap(given).positions).intersects(shapely.LineString(wire))


def test_an_outline_that_nearly_closes_is_an_area(write):
    path = write("z.kml", kml(kml_line([*INNER[:-1], *degrees((200, -80))])))
    assert_same(forbidden(no_fly=path), BOX)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            kml(kml_polygon(OUTER), more=LINK.format("https://example.org/z.kml")),
            r"NetworkLink \('more'\): is a link",
        ),
        (
            kml(kml_polygon(OUTER), more="<GroundOverlay><name>map</name></GroundOverlay>"),
            "'map'.*is a picture",
        ),
        (kml(kml_polygon(OUTER), "<name>pond</name>"), r"placemark 2 \('pond'\): has no position"),
        (kml(kml_polygon(OUTER), kml_point(INNER[0], "mast")), "'mast'.*a point with no radius"),
        (kml(kml_polygon(OUTER), kml_polygon(INNER[:2], name="pond")), "'pond'.*fewer than three"),
        (
            geojson(
                feature("Polygon", [OUTER]),
                {"type": "Feature", "properties": {"name": "a"}, "geometry": None},
            ),
            "'a'.*no position",
        ),
        (geojson(feature("Ellipse", INNER[0], {"name": "a"})), "'a'.*unknown GeoJSON type"),
        (geojson(feature("Point", INNER[0], {"name": "a", "radius": "wide"})), "'a'.*not a number"),
        (geojson(feature("Point", INNER[0], {"name": "a", "radius": -5})), "'a'.*radius of -5"),
        (geojson(feature("Point", [0, 0], {"name": "a", "radius": 5})), "'a'.*at 0,0"),
        (geojson(feature("Polygon", [np.flip(OUTER, -1)])), "feature 1: .*may be swapped"),
        (geojson(feature("Polygon", [np.add(OUTER, [9, 0])])), "over 200 km from the nodes"),
        ('{"features": [], "exceededTransferLimit": true}', "cut this download short"),
        ('{"features": [1], "features": []}', "given twice"),
        ('{"type": "Polygon"}', "'coordinates' is missing"),
        (
            PLAN.replace('"polygons"', '"ellipses": [], "polygons"'),
            "'ellipses' is no kind of fence",
        ),
        (WPL + "8 0 0 5005 600 0 0 0 0 0 0 1", "line 10: is a circle about home"),
        (WPL + "8 0 0 5042 600 0 0 0 0 0 0 1", "line 10: has the unknown fence command 5042"),
        (WPL.rpartition("0\t0\t3")[0], "line 6: a polygon of 4 vertices has only 3"),
        ("name,lat,lon,radius\na,-35,149,50\nb,,,50", r"line 3 \('b'\): has no position"),
        ("name,lat,lon,r\na,-35,149,5\n#b,-35.01,149,5", "'#b'.*is commented out"),
        (geojson(feature("Point", INNER[0], extent={"subType": "Ellipse"})), "but no radius"),
        ('{"features": [{},]}', "a comma after the last item"),
        (geojson(feature("Point", INNER[0], {"radius": None})), "radius: has no value"),
        ("name,lat,lon,radius\na,about 35,149,5", "line 2: latitude: 'about 35' is not an angle"),
        ("{// zones\n}", "a comment, which JSON"),
        ("name,lat,lon\na,-35,149", "a table of zones needs a radius"),
        ("name,x,y,radius\na,682500,6125000,50", "'a'.*km from the nodes; add the system"),
        (
            zipped({"a.kml": kml(kml_polygon(OUTER)), "b.zip": b""}),
            "'b.zip': is not read from inside",
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
@pytest.mark.parametrize("key", ["geofence", "no_fly"])
def test_a_feature_that_cannot_be_used_is_refused_by_name(write, key, content, message):
    with pytest.raises(BadInputError, match=message):
        site(**{key: write("areas", content)})


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (kml_polygon(square(100, y=1000), name="barn"), "'barn'.* overlaps"),
        (kml_polygon(square(900), name="soft"), "'soft'.* holds every node"),
    ],
)
def test_a_shape_that_could_be_fence_or_zone_is_refused(write, other, message):
    with pytest.raises(BadInputError, match=message):
        site(geofence=write("f.kml", kml(kml_polygon(OUTER), other)))


def test_a_fence_that_is_called_restricted_is_not_turned_inside_out(write):
    with pytest.raises(BadInputError, match="holds every node, but is named as a zone"):
        site(geofence=write("f.kml", kml(kml_polygon(OUTER, name="Restricted area 4"))))


def test_other_properties_take_nothing_from_an_outline(write):
    shapes = feature("LineString", INNER, {"r": 10}), feature("Polygon", [INNER], {"radio": "VHF"})
    assert_same(
        forbidden(no_fly=write("z.json", geojson(*shapes))), shapely.box(190, -110, 410, 110)
    )


def test_an_open_line_is_no_fence(write):
    with pytest.raises(BadInputError, match=r"holds no fence: .*'edge'.* is an open line"):
        site(geofence=write("f.kml", kml(kml_line(OUTER[:-1], "edge"))))
