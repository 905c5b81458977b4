import pytest

from rho_planner.errors import BatteryTooSmallError, NoFeasiblePlanError
from rho_planner.flight.tasks.answers import BatteryTooSmall, Infeasible, SolverCrash
from rho_planner.flight.tasks.request import run


@pytest.mark.parametrize(
    ("error", "kind", "text"),
    [
        (
            NoFeasiblePlanError("a battery of tests"),
            Infeasible,
            "no feasible plan: a battery of tests",
        ),
        (BatteryTooSmallError("too far"), BatteryTooSmall, "no feasible plan: too far"),
        (KeyError("x"), SolverCrash, "the solver raised KeyError: 'x'"),
    ],
)
def test_a_failure_has_the_type_of_its_cause_whatever_its_words(error, kind, text):
    class Failing:
        def run(self, method, deadline):
            raise error

    failure = run(Failing(), None)
    assert (type(failure), str(failure)) == (kind, text)
