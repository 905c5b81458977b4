from dataclasses import replace

import numpy as np
import pytest
from watched import BEGIN, END

from rho_planner.flight import jobs


def raises(plan):
    raise ZeroDivisionError("oops")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (raises, "the solver raised ZeroDivisionError: oops"),
        (lambda plan: replace(plan, velocities=plan.velocities * 2), "above max_speed"),
        (lambda plan: replace(plan, positions=plan.positions * np.nan), "not finite"),
    ],
)
@pytest.mark.parametrize("begin", [-1, BEGIN])
def test_a_solver_that_fails(flight, fast, planned, spoil, cause, begin):
    class Failing:
        def solve(self, *arguments):
            plan = fast.solve(*arguments)
            return spoil(plan) if begin < flight.now < begin + 100 else plan

    flight.method = Failing()
    flight.fly(2)
    assert flight.has_said(cause)
    assert flight.bulletins[0].start_time < 2
    assert min(flight.shares_of_plan(planned)) > 0.98


def test_an_answer_that_was_spoilt_on_its_way_is_not_published(flight):
    def solve(request):
        answer = jobs.run(request.job, flight.method)
        flight.loop.deliver(
            request, replace(answer, plan=answer.plan.moved(np.ones(2))), flight.now
        )

    flight.until(BEGIN)
    flight.solve = solve
    flight.until(END)
    assert flight.has_said("infeasible: it does not begin where it must")
