import numpy as np
import pytest
from errands import errand

from rho_planner import plan_flights
from rho_planner.flight.tasks.request import run
from rho_planner.flight.tasks.sorties import ReplaceSortie
from rho_planner.missions.problem import MissionProblem
from rho_planner.planning.sorties import solve


@pytest.fixture(scope="module")
def task():
    site = errand()
    problem, plan = MissionProblem.of(site), plan_flights(site, time_budget=0).flights[0].plan
    return ReplaceSortie(problem.world, problem.airfield, site.data, np.inf, (plan.start,), plan)


def test_with_no_time_a_sortie_still_gets_a_plan_for_all_its_data(task, fast):
    answer = run(task, fast, 0.0)
    assert not task.faults(answer)
    assert (task.world.totals(answer.plan).bits >= task.demand).all()


def test_with_a_plan_in_hand_choosing_the_route_again_stops_at_the_budget(task, fast, monkeypatch):
    """The clock stands still until the route is chosen again, and then all the time is gone."""
    looks, plan_visits = [], solve.plan_visits

    def slowly(*given, **keys):
        looks.append("begun")
        return plan_visits(*given, **keys)

    def clock():
        if looks:
            looks.append("look")
        return 100.0 * bool(looks)

    monkeypatch.setattr(solve, "plan_visits", slowly)
    monkeypatch.setattr(ReplaceSortie, "_will_do", lambda *_: False)
    answer = run(task, fast, 1.0, clock)
    assert 1 < len(looks) < 10
    assert (task.world.totals(answer.plan).bits >= task.demand).all()
