"""EUROCAE ED-269, in which European states publish their drone zones."""

from dataclasses import replace
from typing import Any

from .features import Feature, Site, flattened, naming
from .geojson import add_geometry, limit

LISTS = ("features", "UASZoneList", "UASZones")


def zones_of(document: Any) -> list[Any] | None:
    """Return the zones of a JSON document; None if it is not ED-269."""
    if isinstance(document, dict):
        document = next((document[key] for key in LISTS if key in document), [document])
    if not isinstance(document, list):
        return None
    volumes = (_volumes(zone) for zone in document if isinstance(zone, dict))
    is_ours = any(isinstance(v, dict) and "horizontalProjection" in v for vs in volumes for v in vs)
    return document if is_ours else None


def read_ed269(zones: list[Any]) -> Site:
    """Return the areas of ED-269 zones."""
    site = Site("ED-269")
    for number, zone in enumerate(zones, 1):
        with naming(f"zone {number}"):
            said = flattened({key: zone.get(key) for key in ("name", "identifier")})
        feature = Feature(f"zone {number}", "point", name=next(filter(None, said.values()), ""))
        if zone.get("restriction") == "NO_RESTRICTION":
            site.skipped["zone of no restriction"].append(feature.short_label)
            continue
        with naming(feature.label):
            for volume in _volumes(zone):
                outline, unit = volume["horizontalProjection"], volume.get("uomDimensions")
                floor, ceiling = (
                    limit(volume.get(f"{key}Limit"), unit, volume.get(f"{key}VerticalReference"))
                    for key in ("lower", "upper")
                )
                add_geometry(
                    site, outline, replace(feature, floor=floor, ceiling=ceiling, inclusion=False)
                )
                if outline and "radius" in outline and str(unit).upper() == "FT":
                    site.notes[:] = [
                        "a radius beside heights in feet is taken as metres, the larger reading"
                    ]
    return site


def _volumes(zone: dict[str, Any]) -> list[Any]:
    geometry = zone.get("geometry")
    return geometry if isinstance(geometry, list) and geometry else [geometry]
