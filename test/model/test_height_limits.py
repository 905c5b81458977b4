import numpy as np
import pytest
from support import nodes, scenario

from rho_planner import BadInputError
from rho_planner.model.world import World

CIRCLE = {"x": 0, "y": 0, "radius": 100}


@pytest.mark.parametrize(
    ("heights", "band", "is_wall", "layer"),
    [
        ({"altitude": 60}, {"floor": 120}, False, None),
        ({"altitude": 60}, {"ceiling": 30}, False, None),
        ({"altitude": 60}, {"floor": 60}, True, None),
        ({"min_height": 40, "max_height": 120}, {"floor": 120}, False, None),
        ({"min_height": 40, "max_height": 120}, {"floor": 45, "ceiling": 115}, True, None),
        ({"min_height": 40, "max_height": 120}, {"floor": 0, "ceiling": 80}, False, (-np.inf, 80)),
        ({"min_height": 40}, {"floor": 90, "ceiling": 3000}, False, (90, np.inf)),
    ],
)
def test_a_zone_is_flown_round_only_if_its_heights_leave_no_way(heights, band, is_wall, layer):
    given = scenario(no_fly=[CIRCLE | band], **heights)
    assert bool(given.walls) == is_wall
    assert [closed for _, closed in given.layers] == [layer] * bool(layer)


def test_level_flight_over_a_valley_meets_a_higher_zone():
    uneven = [node | {"elevation": 100 * k} for k, node in enumerate(nodes([(0, 0), (500, 0)]))]
    given = scenario(nodes=uneven, altitude=60, no_fly=[CIRCLE | {"floor": 120}])
    assert (given.datum, given.heights, len(given.walls)) == (100, (60, 160), 1)


def test_the_room_is_to_the_nearest_limit():
    given = scenario(min_height=40, max_height=200, margin=20, no_fly=[CIRCLE | {"ceiling": 80}])
    points = np.array([(500, 0, 45), (500, 0, 210), (110, 0, 70), (0, 0, 83), (127, 0, 60)], float)
    np.testing.assert_allclose(
        World.of(given).height_limits.room_at(points), [5, -10, -10, 3, 7], atol=0.4
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"min_height": 80, "max_height": 50}, "min_height .80. must be below"),
        ({"altitude": 150, "max_height": 120}, "altitude .150. is above"),
        ({"geofence": CIRCLE | {"ceiling": 90}}, "altitude .100. is above"),
        ({"simulation": {"radio": {"exponent": 3}}}, "simulation.radio.exponent: unknown key"),
    ],
)
def test_keys_that_cannot_hold_are_refused(keys, cause):
    with pytest.raises(ValueError, match=cause):
        scenario(**keys)


def on_a_slope(*elevations, **keys):
    sites = nodes([(500 * k, 0) for k in range(len(elevations))])
    sloping = [node | {"elevation": z} for node, z in zip(sites, elevations, strict=True)]
    return scenario(nodes=sloping, **keys)


@pytest.mark.parametrize(
    ("elevations", "keys", "cause"),
    [
        ((1900, 2480), {"altitude": 60, "max_height": 120}, "max_height: .* 640 m above"),
        ((1900, 2480), {"min_height": 60, "max_height": 120}, "max_height: .* 640 m above"),
        ((0, 100), {"altitude": 60, "geofence": CIRCLE | {"ceiling": 120}}, "geofence.ceiling"),
        ((500,), {"max_height": 120, "home": {"x": 0, "y": 0, "elevation": 400}}, "200 m above"),
        ((500,), {"origin": {"latitude": 0, "longitude": 0, "elevation": 0}}, "400 m under"),
    ],
)
def test_without_terrain_the_limits_hold_over_all_ground_that_is_known(elevations, keys, cause):
    given = on_a_slope(*elevations, **keys)
    with pytest.raises(BadInputError, match=cause):
        World.of(given)


@pytest.mark.parametrize(("zero", "floor", "ceiling"), [(None, 40, 90), (0, 570, 620)])
def test_a_free_height_keeps_its_band_over_the_lowest_and_the_highest_node(zero, floor, ceiling):
    origin = {"latitude": 0, "longitude": 0, "elevation": zero}
    given = on_a_slope(500, 530, min_height=40, max_height=120, origin=origin)
    height_limits, place = World.of(given).height_limits, np.zeros(2)
    assert (height_limits.floor(place), height_limits.ceiling(place)) == (floor, ceiling)
