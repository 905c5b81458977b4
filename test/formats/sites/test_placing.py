import io
import json
import zipfile

import numpy as np
import pytest
import shapely
from support import REFERENCE, assert_flyable, needs_reference, plan_of

from rho_planner import BadInputError, load_scenario, plan_lap
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.formats.sites.reader import read_site
from rho_planner.model.scenario import Origin
from rho_planner.model.world import World

ORIGIN = {"latitude": -35.0, "longitude": 149.0}
FRAME = LocalFrame(Origin(**ORIGIN))


def square(half, x=0):
    """Rows of latitude and longitude."""
    return FRAME.to_degrees(
        half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) + [x, 0]
    ).tolist()


def coordinates(places):
    return "<coordinates>" + " ".join(f"{lon},{lat},0" for lat, lon in places) + "</coordinates>"


def kml(*placemarks):
    body = "".join(f"<Placemark>{each}</Placemark>" for each in placemarks)
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{body}</Folder></kml>'


def kmz(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", text)
    return buffer.getvalue()


def geojson(*features):
    items = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": kind, "coordinates": np.flip(places, -1).tolist()},
        }
        for kind, places, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": items})


def airspace(**keys):
    return World.of(load_scenario(origin=ORIGIN, **keys)).airspace


OUTER, INNER = square(1000), square(100, x=300)
RINGS = (
    f"<Polygon><outerBoundaryIs><LinearRing>{coordinates(OUTER)}</LinearRing></outerBoundaryIs>"
    f"<innerBoundaryIs><LinearRing>{coordinates(INNER)}</LinearRing></innerBoundaryIs></Polygon>"
)
POLYGONS = [{"inclusion": True, "polygon": OUTER[:-1]}, {"inclusion": False, "polygon": INNER[:-1]}]
WPL = "QGC WPL 110\n" + "".join(
    f"0\t0\t3\t{command}\t4\t0\t0\t0\t{lat}\t{lon}\t0\t1\n"
    for command, ring in ((5001, OUTER), (5002, INNER))
    for lat, lon in ring[:-1]
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("f.geojson", geojson(("Polygon", [OUTER, INNER], None))),
        ("f.kml", kml(RINGS)),
        ("f.kmz", kmz(kml(RINGS))),
        ("f.plan", json.dumps({"fileType": "Plan", "geoFence": {"polygons": POLYGONS}})),
        ("f.waypoints", WPL),
    ],
    ids=lambda value: value[:9],
)
def test_a_fence_with_a_zone_in_it_in_every_format(write, name, content):
    free = airspace(geofence=write(name, content)).free
    assert (
        free.symmetric_difference(
            shapely.box(-1e3, -1e3, 1e3, 1e3) - shapely.box(200, -100, 400, 100)
        ).area
        < 10
    )


@pytest.mark.parametrize(
    ("name", "first"), [("f.fen", [[-35, 149]]), ("f.txt", [[-35, 149]]), ("f.poly", [])]
)
def test_ardupilots_vertex_lists(write, name, first):
    text = "#saved by a ground station\n" + "".join(f"{lat} {lon}\n" for lat, lon in first + OUTER)
    assert airspace(geofence=write(name, text)).free.area == pytest.approx(4e6)


def test_no_fly_polygons_and_circles_and_what_was_skipped(write, caplog):
    far = np.add(INNER, [9, 0])
    text = geojson(
        ("MultiPolygon", [[INNER], [far]], {}),
        ("Point", [-35, 149], {"radius": 50}),
        ("Point", [-35, 149], {}),
    )
    scenario = load_scenario(origin=ORIGIN, no_fly=write("z.json", text))
    assert [zone.radius for zone in scenario.no_fly] == [None, 50]
    assert "skipped 1 × point, 1 × far-off zone" in caplog.text


def test_a_very_fine_outline_is_simplified_on_the_safe_side(write, caplog):
    angle = np.linspace(0, 2 * np.pi, 200_000)
    ring = (2000 + 50 * np.sin(40 * angle))[:, None] * np.column_stack(
        [np.cos(angle), np.sin(angle)]
    )
    path = write("f.geojson", geojson(("Polygon", [FRAME.to_degrees(ring)], {})))
    assert airspace(geofence=path).free.within(shapely.Polygon(ring))
    assert airspace(no_fly=path).no_fly[0].covers(shapely.Polygon(ring))
    assert "simplified" in caplog.text


def test_nodes_from_kml_and_geojson(write, caplog):
    point, line = (
        f"<Point>{coordinates(INNER[:1])}</Point>",
        f"<LineString>{coordinates(INNER[:2])}</LineString>",
    )
    from_kml = kml(
        f"<name>a &amp; b</name>{point}", f"<MultiGeometry>{point}{line}</MultiGeometry>"
    )
    from_json = geojson(("Point", INNER[0], {"Name": "a & b"}), ("LineString", INNER[:2], {}))
    for path in (write("n.kml", from_kml), write("n.geojson", from_json)):
        (node,) = load_scenario(path, origin=ORIGIN).nodes
        assert (node.name, node.x, node.y) == ("a & b", 200, -100)
    assert caplog.text.count("1 × line") == 2


def test_geojson_in_a_projected_crs(write):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    path = write("n.geojson", json.dumps({"type": "Point", "coordinates": [500000, 0], "crs": crs}))
    assert load_scenario(path).origin == Origin(latitude=0, longitude=9)


ENTITIES = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10}">' for k in range(1, 12))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            f'<!DOCTYPE kml [<!ENTITY e0 "x">{ENTITIES}]><kml>&e11;</kml>',
            "entities are not allowed",
        ),
        (kmz(" " * 30 * 2**20), "limit of 20 MB"),
        (kmz("<kml/>")[:40], "damaged archive"),
        ("<kml><Placemark>", "bad XML"),
        ('{"a":' * 100_000, "nested too deeply"),
        ('{"type": "Polygon"}', "'coordinates' is missing"),
        (geojson(("Polygon", [np.flip(OUTER, -1)], {})), "may be swapped"),
        (geojson(("Polygon", [np.add(OUTER, [9, 0])], {})), "over 200 km from the nodes"),
        (geojson(("Point", OUTER[0], {})), "holds no fence"),
        (WPL.rpartition("0\t0\t3")[0], "a polygon of 4 vertices has only 3"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_fences_are_refused(write, content, message):
    with pytest.raises(BadInputError, match=message):
        airspace(geofence=write("fence", content))


@needs_reference
@pytest.mark.parametrize(
    ("name", "count", "km"),
    [("iceland_stations.txt", 13, (2.0, 2.5)), ("obc2014_points.kml", 27, (3.3, 8.4))],
)
def test_other_peoples_node_files(name, count, km):
    scenario = load_scenario(REFERENCE / "sites" / name, period=900)
    assert len(scenario.nodes) == count
    assert np.ptp(World.of(scenario).channel.sites, axis=0) / 1e3 == pytest.approx(km, abs=0.06)
    assert_flyable(scenario, plan_of(plan_lap(scenario)))


@needs_reference
@pytest.mark.parametrize(
    ("name", "km", "zones"),
    [
        ("crowcanyon_boundary.geojson", (4.0, 2.9), 0),
        ("aerpaw_include_geofence.kml", (0.85, 0.91), 0),
        ("aerpaw_orbit.plan", (0.3, 0.2), 0),
        ("px4_geofence_avoid.plan", None, 2),
    ],
)
def test_other_peoples_fences(name, km, zones):
    path = REFERENCE / "sites" / name
    corners = read_site(path, for_areas=True).areas[0].rings[0][:3]
    scenario = load_scenario(
        nodes=[{"latitude": a, "longitude": b} for a, b in corners], geofence=path, period=200
    )
    assert len(scenario.no_fly) == zones
    assert km is None or np.ptp(scenario.geofence.polygon, axis=0) / 1e3 == pytest.approx(
        km, abs=0.05
    )
    assert_flyable(scenario, plan_of(plan_lap(scenario)))
