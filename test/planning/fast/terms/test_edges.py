import numpy as np
import pytest
import shapely

from rho_planner.model.airspace import Airspace, Zone
from rho_planner.planning.compiler import compiled
from rho_planner.planning.fast.terms.edges import crosses, edges_of, room_at


@compiled
def look(start, span, edges):
    return room_at(start, edges, len(edges) // 2)[0], crosses(start, span, edges)


@pytest.mark.parametrize("count", [1, 7, 200])
def test_the_tree_finds_what_exact_geometry_does(count):
    rng = np.random.default_rng(count)
    zones = [Zone(x=x, y=y, radius=rng.uniform(5, 60)) for x, y in rng.uniform(0, 1e3, (count, 2))]
    airspace = Airspace.of(zones, Zone(polygon=[(0, 0), (1e3, 50), (900, 1e3), (0, 950)]), 0)
    edges = edges_of(airspace)
    for start in rng.uniform(-100, 1100, (200, 2)):
        span = rng.normal(0, 50, 2)
        room, is_crossed = look(complex(*start), complex(*span), edges)
        side = 1 if airspace.contains(start) else -1
        assert room == pytest.approx(side * airspace.edge.distance(shapely.Point(start)))
        assert is_crossed == airspace.edge.intersects(shapely.LineString([start, start + span]))
