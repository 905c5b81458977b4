from itertools import permutations

import pytest
import shapely
from fleets import fleet

from rho_planner.missions.fleet.sectors import first_sectors, later_sectors, sectors_to_fly
from rho_planner.model.airfield import Airfield
from rho_planner.model.world import World

GIVEN = fleet(home={"x": 0, "y": 0})
WORLD = World.of(GIVEN)


def sectors_round(routes, divide=first_sectors, given=GIVEN):
    access_routes = [shapely.shortest_line(shapely.Point(0, 0), route) for route in routes]
    return divide(world := World.of(given), routes, access_routes, Airfield.of(given, world), 50)


def rings(*centres):
    return [shapely.Point(centre).buffer(150).exterior for centre in centres]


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
@pytest.mark.parametrize("divide", [first_sectors, sectors_to_fly])
def test_each_corridor_leads_from_home_to_its_holding_point_apart_from_the_others(routes, divide):
    sectors = sectors_round(routes, divide)
    for own, other in permutations(sectors, 2):
        assert own.corridor.geom_type == "Polygon"
        assert own.corridor.contains(shapely.MultiPoint([(0, 0), own.holding_point]))
        assert (own.area | own.corridor).distance(other.area) >= 50


def test_a_holding_point_keeps_off_the_nodes():
    given = fleet(sites=[(110, 0), (600, 0), (-600, 0)], home={"x": 0, "y": 0})
    sector = sectors_round(rings((400, 0), (-600, 0)), given=given)[0]
    assert sector.holding_area.distance(shapely.Point(110, 0)) > 50


def test_holding_points_are_near_home_though_the_routes_lie_in_one_direction():
    routes = rings((-400, 1500), (0, 1500), (400, 1500))
    for sector, route in zip(sectors_round(routes, sectors_to_fly), routes, strict=True):
        assert shapely.Point(0, 0).buffer(300).contains(sector.way_home)
        assert sector.area.contains(route | shapely.Point(sector.holding_point))


def test_holding_points_lie_beyond_a_pass_that_is_too_narrow_for_two():
    walls = [
        {"polygon": [[side * x, y] for x, y in ((45, 300), (9e3, 300), (9e3, 600), (45, 600))]}
        for side in (1, -1)
    ]
    given = fleet(sites=[(-400, 1500), (400, 1500)], home={"x": 0, "y": 0}, no_fly=walls)
    routes = rings((-400, 1500), (400, 1500))
    access_routes = [shapely.LineString([(0, 0), (0, 700), (x, 1350)]) for x in (-400, 400)]
    world = World.of(given)
    sectors = sectors_to_fly(world, routes, access_routes, Airfield.of(given, world), 50)
    for sector, route in zip(sectors, routes, strict=True):
        assert sector.holding_point[1] > 600
        assert sector.area.contains(route)


def test_a_holding_point_inside_anothers_route_gets_a_way_out():
    sectors = sectors_round(rings((500, 0), (-500, 0)))
    routes = [shapely.Point(0, 0).buffer(600).exterior, *rings((-1200, 0))]
    access_routes = [
        shapely.shortest_line(shapely.Point(each.holding_point), route)
        for each, route in zip(sectors, routes, strict=True)
    ]
    ring, beyond = later_sectors(WORLD, sectors, routes, access_routes, [], 50)
    assert beyond.area.contains(routes[1])
    assert (ring.area & routes[0]).length > 0.85 * routes[0].length


def test_new_areas_keep_from_what_is_closed_and_keep_their_holding_points():
    *staying, silent = sectors_round(rings((500, 0), (-300, 400), (-300, -400)))
    routes = rings((300, -500), (-300, 400))
    access_routes = [
        shapely.shortest_line(shapely.Point(each.holding_point), route)
        for each, route in zip(staying, routes, strict=True)
    ]
    one, other = later_sectors(WORLD, staying, routes, access_routes, [silent.area], 50)
    assert one.area.distance(other.area) >= 50
    for new, old in zip((one, other), staying, strict=True):
        assert new.area.distance(silent.area) >= 50
        assert new.area.buffer(0.01).covers(old.holding_area)
