"""A task with its deadline, and the one way in which any task is run."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from ...errors import BatteryTooSmallError, NoFeasiblePlanError, UserFunctionError
from ...planning.window import Deadline, Method
from ..learning.belief import Belief
from .answers import Answer, BatteryTooSmall, Failed, Infeasible, Solved, SolverCrash

Result = TypeVar("Result", covariant=True)


class Solvable(Protocol[Result]):
    """A piece of solving, as plain data. Its result is a dataclass with the `seconds` it took."""

    def run(self, method: Method, deadline: Deadline) -> Result:
        """Solve it. May raise NoFeasiblePlanError."""


class Task(Solvable[Answer], Protocol):
    """A piece of solving for one aircraft's loop."""

    def faults(self, answer: Solved) -> list[str]:
        """Check an answer again where it is used: it may have come from another process."""


@dataclass(frozen=True, eq=False)
class Request:
    """A task that the loop hands out, and when it needs the answer."""

    task: Task
    belief: Belief  # from which the task was made
    due: float  # s: the handover or, for a search that has none, when it was asked for
    budget: float  # s that the solve may take


def run(
    task: Solvable[Result],
    method: Method,
    budget: float | None = None,
    clock: Callable[[], float] = time.perf_counter,
) -> Result | Failed:
    """Return a task's answer, with the seconds that it took on `clock`, which times the budget.

    Whatever goes wrong in a solver comes back as an answer: the loop must live. Only the library
    has a user's own functions, and their errors are raised.
    """
    began = clock()
    answer: Any
    try:
        answer = task.run(method, Deadline(budget, clock))
    except BatteryTooSmallError as error:
        answer = BatteryTooSmall(str(error))
    except NoFeasiblePlanError as error:
        answer = Infeasible(str(error))
    except UserFunctionError:
        raise
    except Exception as error:
        answer = SolverCrash(f"the solver raised {type(error).__name__}: {error}")
    timed: Result | Failed = replace(answer, seconds=clock() - began)
    return timed
