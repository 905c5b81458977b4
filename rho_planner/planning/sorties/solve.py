"""One sortie: fetch so many bits from each node and reach home, on the least energy."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import sqrt
from typing import TypeVar

import numpy as np

from ...errors import NodeError, NoFeasiblePlanError
from ...model.plan import Plan, Trajectory
from ..baselines.tour import steady_sortie
from ..objectives import TIME_PRICE
from ..report import SolveReport, Step
from ..solve import why_no_way_back
from ..window import Deadline, Method
from .coverage import Coverage
from .hover import hover_tour
from .problem import SortieProblem
from .routed import fly_visits
from .shared_slots import with_shared_slots
from .visits import Visits, plan_visits

Found = TypeVar("Found")
MORE_TOURS, TOURED_NODES = 3, 120  # at most; and the most nodes in all of them
PRICES, BISECTIONS = (0.03, 10.0), 5  # of time, where the battery limits the speed


class SortiePlanner:
    """The candidates for one sortie: verified plans from time 0, each made when it is first needed.

    Those that raise NoFeasiblePlanError give the cause. `deadline` gives each solve its own.
    """

    def __init__(self, method: Method, problem: SortieProblem, deadline: Callable[[], Deadline]):
        if reason := why_no_way_back(problem.world):
            raise NoFeasiblePlanError(reason)
        self.problem, self._method, self._deadline = problem, method, deadline
        self._is_baseline = not method.replans
        self.steps = defaultdict[Trajectory, list[Step]](list)  # that led to each plan
        self._failure: NoFeasiblePlanError | None = None

    @cached_property
    def visits(self) -> Visits:
        """The route before its motion. Raises OutOfReachError."""
        return plan_visits(self.problem, self._coverage, deadline=self._deadline())

    @cached_property
    def hover(self) -> Plan | None:
        """The hover tour, if there is one."""
        return self._tried(lambda: hover_tour(self.problem, self._coverage))

    @cached_property
    def in_turn(self) -> Plan:
        """The flight through the visits, one node at a time. Failing that, the hover tour."""
        if self._method.name == "tour":
            return steady_sortie(self.problem)
        deadline = self._deadline()
        if not self._is_baseline and (routed := self._routed(0, deadline)):
            return routed
        deadline.check()
        return self._least(self.hover)

    @cached_property
    def quick(self) -> Plan:
        """That flight, refined."""
        return self._least(self.in_turn, self.refined(self.in_turn, self._deadline().firm()))

    @cached_property
    def best(self) -> Plan:
        """The best of that, the hover tour, other orders of the visits, and a search of shapes."""
        if self._is_baseline:
            return self.in_turn
        # Where the nodes cannot share slots, the order is all that there is to search.
        more = min(MORE_TOURS, TOURED_NODES // len(self.problem.demand))
        tours = self._method.effort * (1 + more * self.problem.world.channel.is_abrupt)
        deadline, seeds = self._deadline(), range(1, tours)
        others = [self._routed(seed, deadline.firm()) for seed in seeds if not deadline.passed]
        route = self._least(self.quick, self.hover, *others)
        return self._least(route, self.refined(route, self._deadline().firm(), search=True))

    def quickest(self, joules: float) -> "SortiePlanner":
        """Return the planner whose best plan takes least time, within so many joules.

        Time gets a price in the energy. If the battery does not allow the highest, it is bisected.
        """
        world, planners = self.problem.world, [self]
        price, low, high = TIME_PRICE, *PRICES
        for _ in range(1 + BISECTIONS):
            priced = replace(world, aircraft=world.aircraft.with_time_price(price))
            planner = SortiePlanner(
                self._method, replace(self.problem, world=priced), self._deadline
            )
            if self.joules(planner._best_if_any()) <= joules:
                planners, low = [*planners, planner], price
            else:
                high = min(price, high)
            if low >= high:
                break
            price = sqrt(low * high)
        return min(planners, key=lambda planner: planner.best.duration)

    def refined(
        self, route: Trajectory, deadline: Deadline, *, search: bool = False
    ) -> Plan | None:
        """Return a plan near a route in which the nodes share the slots, if they can."""
        if self._is_baseline or self.problem.world.channel.is_abrupt:
            return None
        given = self._method, self.problem, route, deadline
        if not (solution := self._tried(lambda: with_shared_slots(*given, search=search))):
            return None
        self.steps[solution.plan] = [*(() if search else self.steps[route]), *solution.steps]
        return solution.plan

    def joules(self, plan: Plan | None) -> float:
        """Return a plan's energy; infinite for none."""
        return self.problem.world.energy(plan) if plan else np.inf

    @cached_property
    def _coverage(self) -> Coverage:
        return Coverage.of(self.problem)

    def _best_if_any(self) -> Plan | None:
        return self._tried(lambda: self.best)

    def _routed(self, seed: int, deadline: Deadline) -> Plan | None:
        report = SolveReport()
        visits = plan_visits(self.problem, self._coverage, seed, deadline) if seed else self.visits
        if plan := self._tried(lambda: fly_visits(visits, report, deadline)):
            self.steps[plan] = report.steps_from(0)
        return plan

    def _tried(self, find: Callable[[], Found]) -> Found | None:
        try:
            return find()
        except NoFeasiblePlanError as error:
            if not self._failure or isinstance(error, NodeError):
                self._failure = error
            return None

    def _least(self, *plans: Plan | None) -> Plan:
        if best := min(plans, key=self.joules):
            return best
        assert self._failure
        raise self._failure
