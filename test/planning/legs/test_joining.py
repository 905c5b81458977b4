import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_flyable, plan_of, scenario

from rho_planner import plan_lap
from rho_planner.model.plan import State
from rho_planner.model.world import World
from rho_planner.planning.legs.joining import join, leg_to

WALL = {"polygon": [[-700, -900], [-500, -900], [-500, 900], [-700, 900]]}
SCENARIOS = [
    scenario(),
    scenario(wind={"east": 9}),
    scenario(aircraft={"min_speed": 16}),
    scenario(aircraft="quadrotor"),
    scenario(no_fly=[WALL]),
]


@pytest.fixture(scope="module")
def laps():
    return [plan_of(plan_lap(each)) for each in SCENARIOS]


@given(
    st.sampled_from(range(5)),
    st.floats(-4000, -1200) | st.floats(0, 900),
    st.floats(-900, 900),
    st.floats(0, 6.3),
    st.floats(0, 40),
)
def test_a_leg_joins_the_lap_from_anywhere(laps, which, x, y, heading, speed):
    world, lap = World.of(SCENARIOS[which]), laps[which]
    air = world.aircraft.flyable(speed * np.array([np.cos(heading), np.sin(heading)]))
    start = State(np.array([x, y]), air + world.wind)
    leg, knot = join(world, lap, start)
    assert_flyable(SCENARIOS[which], leg)
    np.testing.assert_allclose(leg.start, start, atol=1e-6)
    np.testing.assert_allclose(leg.end, (lap.positions[knot], lap.velocities[knot]), atol=1e-6)
    assert leg.end_time < 150 + np.hypot(x, y) / 7


def test_from_inside_a_zone_it_leaves_and_stays_out(laps):
    world = World.of(SCENARIOS[4])
    leg, _ = join(world, laps[4], State(np.array([-560.0, 0]), np.array([20.0, 0])))
    assert world.airspace.contains(leg.positions[leg.times > 5]).all()


def test_a_multirotor_at_rest_takes_the_quick_way_through_a_bent_corridor():
    corridor = [[-154, -42], [-155, -4], [-129, 24], [-98, 25], [-78, 17], [-81, 0], [-77, -20]]
    corridor += [
        [-27, 12],
        [-11, 28],
        [11, 28],
        [28, 11],
        [28, -11],
        [21, -21],
        [0, -30],
        [-50, -62],
    ]
    corridor += [[-40, -69], [-64, -78], [-99, -78], [-126, -68]]
    given = scenario(aircraft="quadrotor", period=250, geofence={"polygon": corridor})
    world, headings = World.of(given), np.arange(16) * np.pi / 8
    at_rest = 1e-9 * np.column_stack([np.cos(headings), np.sin(headings)])
    for velocity in at_rest:
        start = State(np.array([-108.0, -22.0]), velocity)
        leg, _ = leg_to(world, start, State(np.zeros((16, 2)), at_rest), 18, 1)
        assert_flyable(given, leg)
        assert leg.duration < 17
