"""Small site files with known contents, written by other means than the readers' own."""

import io
import json
import zipfile

import numpy as np
import shapely

from rho_planner import load_scenario
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.model.sections import Origin
from rho_planner.model.world import World

ORIGIN = {"latitude": -35.0, "longitude": 149.0}
FRAME = LocalFrame(Origin(**ORIGIN))
NODES = [{"name": "west", "x": -700, "y": 0}, {"name": "east", "x": 700, "y": 0}]
# Two nodes, as latitude and longitude, and in UTM zone 55 south.
PLACES = {"west": (-35.0, 148.99), "east": (-35.002, 149.01)}
UTM = "EPSG:32755"


def degrees(*metres):
    """Rows of latitude and longitude."""
    return FRAME.to_degrees(np.array(metres, float)).tolist()


def square(half, x=0, y=0):
    corners = half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    return degrees(*corners + np.array([x, y]))


def projected(places, crs=UTM):
    from pyproj import Transformer

    transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return [list(transformer.transform(longitude, latitude)) for latitude, longitude in places]


def coordinates(places):
    return "<coordinates>" + " ".join(f"{lon},{lat},0" for lat, lon in places) + "</coordinates>"


def kml_polygon(outer, *holes, name=""):
    rings = [("outer", outer), *(("inner", hole) for hole in holes)]
    body = "".join(
        f"<{side}BoundaryIs><LinearRing>{coordinates(ring)}</LinearRing></{side}BoundaryIs>"
        for side, ring in rings
    )
    return f"<name>{name}</name><Polygon>{body}</Polygon>"


def kml_line(places, name=""):
    return f"<name>{name}</name><LineString>{coordinates(places)}</LineString>"


def kml_point(place, name="", more=""):
    return f"<name>{name}</name>{more}<Point>{coordinates([place])}</Point>"


def kml(*placemarks, more=""):
    body = "".join(f"<Placemark>{each}</Placemark>" for each in placemarks)
    namespace = 'xmlns="http://www.opengis.net/kml/2.2"'
    return f'<?xml version="1.0"?><kml {namespace}><Folder>{body}{more}</Folder></kml>'


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def feature(kind, places, properties=None, **members):
    geometry = {"type": kind, "coordinates": np.flip(places, -1).tolist(), **members}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def site(**keys):
    return load_scenario(**{"origin": ORIGIN, "nodes": NODES} | keys)


def airspace(**keys):
    return World.of(site(**keys)).airspace


def forbidden(**keys):
    """The ground within 3 km that the aircraft may not fly over."""
    return shapely.box(-3e3, -3e3, 3e3, 3e3) - airspace(**keys).free


def assert_same(shape, expected, within=1.0):
    """To within so many metres."""
    assert shape.buffer(within).covers(expected)
    assert expected.buffer(within).covers(shape)


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius, 64)


def assert_places(scenario, expected=PLACES):
    frame = LocalFrame(scenario.origin)
    assert [node.name for node in scenario.nodes] == list(expected)
    metres = frame.to_metres(np.array(list(expected.values())))
    np.testing.assert_allclose(World.of(scenario).channel.sites, metres, atol=0.2)


def two_nodes(write, columns, first, second):
    table = f"lat,lon,{columns}\n-35,148.99,{first}\n-35.002,149.01,{second}\n"
    return load_scenario(write("n.csv", table)).nodes
