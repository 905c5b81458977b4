"""Made-up terrain and rasters, and a brute-force look at a plan's heights."""

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.transform import Affine
from scipy.interpolate import RegularGridInterpolator
from support import nodes, scenario

from rho_planner import load_scenario
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.model.sections import Origin
from rho_planner.model.terrain import Terrain

ORIGIN = {"latitude": 46.5, "longitude": 10.5}
FRAME, SITE = LocalFrame(Origin(**ORIGIN)), nodes([(-400, -300), (500, 400)])


def terrain(shape_of, cell=40.0, low=-1200.0, high=2200.0):
    axis = np.arange(low, high + 1, cell)
    z = shape_of(*np.meshgrid(axis, axis, indexing="ij")) + np.zeros((len(axis),) * 2)
    return Terrain(z, np.ones(z.shape, bool), np.full(2, low), cell)


def hill(x, y):
    return 500 + 90 * np.exp(-((x - 450) ** 2 + (y - 300) ** 2) / 300**2)


def rough(rng, relief):
    """Waves from 150 m to 3 km long, the short ones low."""
    lengths = np.geomspace(150, 3000, 12)
    waves = np.column_stack([lengths, rng.uniform(0, 2 * np.pi, (12, 2))])
    return lambda x, y: (
        800
        + sum(
            relief
            * length
            / 6000
            * np.sin(2 * np.pi * (x * np.cos(way) + y * np.sin(way)) / length + phase)
            for length, way, phase in waves
        )
    )


def random_site(seed):
    """Terrain, zones with and without heights, a margin, wind and an aircraft."""
    rng = np.random.default_rng(seed)
    low = rng.uniform(30, 90)
    bands = [{}, {"ceiling": low + rng.uniform(10, 50)}, {"floor": low + rng.uniform(30, 80)}]
    zones = [
        dict(zip(("x", "y", "radius"), rng.uniform([0, 0, 40], [1000, 1000, 220]), strict=True))
        | bands[kind]
        for kind in rng.integers(3, size=rng.integers(4))
    ]
    return scenario(
        rng.uniform(0, 1000, (rng.integers(2, 5), 2)),
        period=200,
        terrain=terrain(rough(rng, rng.uniform(20, 120)), rng.uniform(20, 60)),
        min_height=low,
        max_height=low + rng.uniform(70, 150) if rng.random() < 0.6 else None,
        margin=rng.choice([0, 10, 30]),
        no_fly=zones,
        wind={"east": rng.choice([0, 4])},
        aircraft=["quadrotor", "fixed-wing", "sitl-plane"][seed % 3],
        radio={"frequency": 868e6} | ({"gain_by_elevation": "dipole"} if seed % 4 == 0 else {}),
    )


def ground_under(given, points):
    if not (grid := given.terrain):
        return np.zeros(points.shape[:-1])
    axes = [grid.corner[k] + grid.cell * np.arange(grid.elevations.shape[k]) for k in (0, 1)]
    return RegularGridInterpolator(axes, grid.elevations)(points[..., :2]) - given.datum


def height_faults(given, points, slack=0.0):
    """Of points (P, 3), apart from the planner's own check."""
    height = points[:, 2] - ground_under(given, points)
    disc = np.outer([0.5, 1], np.exp(2j * np.pi * np.arange(16) / 16)).ravel() * given.margin
    near = points[:, None, :2] + np.column_stack([disc.real, disc.imag])
    least = min(height.min(), (points[:, 2:] - ground_under(given, near)).min())
    faults = ["too low"] * bool(least < (given.min_height or given.altitude) - slack)
    faults += ["too high"] * bool(height.max() > (given.max_height or np.inf) + slack)
    for zone in given.no_fly:
        within = shapely.dwithin(zone.shape(), shapely.points(points[:, :2]), given.margin)
        floor, ceiling = zone.band
        faults += ["in a zone"] * bool(
            (within & (height > floor + slack) & (height < ceiling - slack)).any()
        )
    return faults


def plan_faults(given, plan):
    points = plan.within_slots(np.linspace(0, 1, 33)).position.reshape(-1, 3)
    climb, aircraft = plan.velocities[:, 2], given.aircraft
    is_steep = climb.max() > aircraft.max_climb or -climb.min() > aircraft.max_sink
    return height_faults(given, points) + ["too steep"] * bool(is_steep)


def truth(places):
    x, y = np.moveaxis(places, -1, 0)
    return 1500 + x / 10 + 40 * np.sin(x / 300) * np.cos(y / 250)


def raster(
    path, crs="EPSG:32632", cell=30.0, columns=(-60, 60), change=None, states=True, **options
):
    """Of the true ground round the origin, with a corner of a cell there."""
    to_map = pyproj.Transformer.from_crs(4326, crs.removesuffix("+8228"), always_xy=True)
    (x, y), half = to_map.transform(10.5, 46.5), options.pop("half", 60)
    east, north = np.meshgrid(
        x + cell * (np.arange(*columns) + 0.5), y - cell * (np.arange(-half, half) + 0.5)
    )
    degrees = np.column_stack(
        to_map.transform(east.ravel(), north.ravel(), direction="INVERSE")[::-1]
    )
    z = truth(FRAME.to_metres(degrees)).reshape(east.shape).astype("float32")
    z, unit = change(z) if change else z, options.pop("unit", None)
    grid = Affine(cell, 0, x + cell * columns[0], 0, -cell, y + cell * half)
    path.parent.mkdir(exist_ok=True)
    layout = {
        "width": z.shape[1],
        "height": len(z),
        "count": 1,
        "dtype": z.dtype,
        "transform": grid,
    }
    with rasterio.open(path, "w", crs=crs if states else None, **layout, **options) as file:
        file.write(z, 1)
        if unit:
            file.units = (unit,)
    return path


def loaded(terrain, **keys):
    return load_scenario(**{"nodes": SITE, "origin": ORIGIN, "terrain": terrain} | keys)
