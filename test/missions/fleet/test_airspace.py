from itertools import combinations, permutations

import numpy as np
import pytest
import shapely
from fleets import fleet

from rho_planner.missions.fleet.airspace import cells, first_sectors, later_sectors
from rho_planner.model.airfield import Airfield
from rho_planner.model.world import World

GIVEN = fleet(home={"x": 0, "y": 0})
WORLD = World.of(GIVEN)


def sectors_round(routes):
    spokes = [shapely.shortest_line(shapely.Point(0, 0), route) for route in routes]
    return first_sectors(WORLD, routes, spokes, Airfield.of(GIVEN, WORLD), 50)


def rings(*centres):
    return [shapely.Point(centre).buffer(150).exterior for centre in centres]


@pytest.mark.parametrize("seed", range(5))
def test_cells_are_apart_even_round_lines_that_cross(seed):
    lines = list(shapely.linestrings(np.random.default_rng(seed).uniform(0, 900, (4, 3, 2))))
    areas = [area for area in cells(WORLD, lines, 80) if not area.is_empty]
    assert len(areas) > 1
    assert min(one.distance(other) for one, other in combinations(areas, 2)) >= 80


@pytest.mark.parametrize(
    "routes",
    [
        rings((500, 0), (-300, 400), (-300, -400)),
        rings((400, 0), (1000, 0)),
        rings((150, 0), (-600, 0)),
        [shapely.Point(5, 0), *rings((-600, 0))],
    ],
    ids=["round home", "one behind another", "one over home", "a hover over home"],
)
def test_each_lane_leads_from_home_to_its_gate_and_keeps_from_the_others(routes):
    sectors = sectors_round(routes)
    for own, other in permutations(sectors, 2):
        assert own.lane.geom_type == "Polygon"
        assert own.lane.contains(shapely.MultiPoint([(0, 0), own.gate]))
        assert (own.area | own.lane).distance(other.area) >= 50


def test_a_gate_keeps_off_the_nodes():
    given = fleet(sites=[(110, 0), (600, 0), (-600, 0)], home={"x": 0, "y": 0})
    world, routes = World.of(given), rings((400, 0), (-600, 0))
    spokes = [shapely.shortest_line(shapely.Point(0, 0), route) for route in routes]
    sector = first_sectors(world, routes, spokes, Airfield.of(given, world), 50)[0]
    assert sector.core.distance(shapely.Point(110, 0)) > 50


def test_a_gate_inside_anothers_route_gets_a_way_out():
    sectors = sectors_round(rings((500, 0), (-500, 0)))
    routes = [shapely.Point(0, 0).buffer(600).exterior, *rings((-1200, 0))]
    spokes = [
        shapely.shortest_line(shapely.Point(each.gate), route)
        for each, route in zip(sectors, routes, strict=True)
    ]
    ring, beyond = later_sectors(WORLD, sectors, routes, spokes, [], 50)
    assert beyond.area.contains(routes[1])
    assert (ring.area & routes[0]).length > 0.85 * routes[0].length


def test_new_areas_keep_from_what_is_closed_and_keep_their_gates():
    *staying, silent = sectors_round(rings((500, 0), (-300, 400), (-300, -400)))
    routes = rings((300, -500), (-300, 400))
    spokes = [
        shapely.shortest_line(shapely.Point(each.gate), route)
        for each, route in zip(staying, routes, strict=True)
    ]
    one, other = later_sectors(WORLD, staying, routes, spokes, [silent.area], 50)
    assert one.area.distance(other.area) >= 50
    for new, old in zip((one, other), staying, strict=True):
        assert new.area.distance(silent.area) >= 50
        assert new.area.buffer(0.01).covers(old.core)
