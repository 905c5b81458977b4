import pytest
from site_files import (
    degrees,
    feature,
    geojson,
    kml,
    kml_point,
    site,
)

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
