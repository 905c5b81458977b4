import numpy as np
import pytest
from errands import errand
from fleets import PAIRS, fleet
from support import scenario

from rho_planner.errors import BatteryTooSmallError
from rho_planner.missions.mission import plan_mission
from rho_planner.missions.problem import MissionProblem, Options

KINDS = {
    "a lap": scenario,
    "laps from home": lambda: errand(data=0, period=120),
    "sorties": lambda: errand(data=5e8, battery_energy="9 Wh"),
    "a fleet": lambda: fleet(sites=PAIRS[:4], period=60, home={"x": 0, "y": 0}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_score_of_any_mission_is_the_sum_of_what_its_aircraft_fly(fast, kind):
    mission = plan_mission(problem := MissionProblem.of(KINDS[kind]()), Options(fast))
    world, score = problem.world, mission.score
    plans = [lap.plan for lap in mission.laps] or [flight.plan for flight in mission.flights]
    masks = [np.isin(world.names, flight.world.names) for flight in mission.flights]
    totals = sum(
        (world.totals(plan.widened(own)) for plan, own in zip(plans, masks, strict=True)),
        world.nothing(),
    )
    assert score.totals.bits == pytest.approx(totals.bits)
    assert score.totals.energy == pytest.approx(totals.energy)
    assert not score.data_left.any()
    assert {flight.aircraft for flight in mission.flights} == {*range(1, problem.fleet_size + 1)}
    assert len(score.flights) == (len(mission.flights) if problem.airfield else 0)


def test_for_a_flight_only_the_first_window_is_solved_and_it_is_nearly_as_good(fast):
    problem = MissionProblem.of(scenario())
    whole, first = (plan_mission(problem, Options(fast, online=each)) for each in (False, True))
    assert first.laps[0].plan.durations.max() > whole.laps[0].plan.durations.max()
    assert first.score.bits_per_joule == pytest.approx(whole.score.bits_per_joule, rel=0.01)


@pytest.mark.parametrize(
    "given",
    [
        lambda: scenario(battery_energy=1e5),
        lambda: errand(data=0, period=120, battery_energy=25e3),
        lambda: errand(data=0, period="auto", battery_energy=12e3),
        lambda: errand(battery_energy=11e3),
    ],
)
def test_a_battery_that_is_to_blame_has_an_error_of_its_own(fast, given):
    with pytest.raises(BatteryTooSmallError):
        plan_mission(MissionProblem.of(given()), Options(fast))
