"""The tasks of a flight that ends at home."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...errors import NoFeasiblePlanError, OutOfReachError
from ...missions.mission import plan_mission
from ...missions.problem import MissionProblem, Options
from ...model.airfield import Airfield
from ...model.job import CollectData
from ...model.plan import Plan, State
from ...model.values import Array, norm
from ...model.world import World
from ...planning.legs.assigned_airspace import AssignedAirspace
from ...planning.objectives import TIME_PRICE
from ...planning.verify import faults
from ...planning.window import Deadline, Method
from .answers import Answer, Solved

TRIALS = 5  # at the share of the data that the battery allows
EACH_SOLVE = 0.25  # of the time that is left
WORTH_A_SORTIE = 0.05  # of the data of some node
CROWDED = 12  # nodes
IN_TURN = 0.9  # the largest share in every slot, of a plan in which the nodes talk in turn
SAME = 0.03  # of the energy
HURRIES = TIME_PRICE, 0.5  # the prices of time that are tried in flight
FILL = 0.98  # of the joules there are, when the data is cut down to them


def home_faults(
    world: World, airfield: Airfield, plan: Plan, starts: tuple[State, ...]
) -> list[str]:
    """Return what is wrong with a plan that should lead home from one of these states."""
    if norm(plan.end.position - airfield.departure_point) > 0.01:
        return ["it does not end at home"]
    by_start = [faults(world, plan, (start, plan.end), escaping=True) for start in starts]
    return by_start[0] if all(by_start) else []


@dataclass(frozen=True, eq=False)
class AllocateSorties:
    """Share the data among sorties, and give the first."""

    problem: MissionProblem  # as it is now known
    as_stated: MissionProblem | None  # before the first sortie: what `plan` would be given

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the first sortie of the mission.

        If only the day has put some data out of reach, it fetches what is worth most of the rest.
        """
        options, job = Options(method, online=True), self.problem.job
        assert isinstance(job, CollectData)
        try:
            first = plan_mission(self.problem, options).flights[0].plan
        except NoFeasiblePlanError:
            if job.batteries:
                raise
            if self.as_stated:
                plan_mission(self.as_stated, options)
            part = plan_mission(replace(self.problem, job=CollectData(job.data, 1)), options)
            if not (part.score.data_left < (1 - WORTH_A_SORTIE) * job.data).any():
                raise
            first = part.flights[0].plan
        return Solved(first, first)

    def faults(self, answer: Solved) -> list[str]:
        """Check the sortie, and that it ends at home."""
        world, airfield = self.problem.world, self.problem.airfield
        assert airfield
        return home_faults(world, airfield, answer.plan, (answer.plan.start,))


@dataclass(frozen=True, eq=False)
class ReplanSortie:
    """Find the rest of a sortie, from the plan in force. With no demand, it is the way home."""

    world: World
    airfield: Airfield
    demand: Array  # bits
    joules: float  # that it may take
    starts: tuple[State, ...]  # the measured state, then others that are near enough
    guess: Plan | None
    assigned: AssignedAirspace | None = None
    worth: Array | None = None  # of each node's demand, if what is left may never be fetched
    is_hurried: bool = False  # it is to take the least time that the joules allow

    def run(self, method: Method, deadline: Deadline) -> Answer:
        """Return the plan to home, which fetches as much as the joules allow."""
        plan = self._hurried(method, deadline) or self._to_home(method, deadline)
        ending = self.assigned.ending(self.world, plan.end) if self.assigned else None
        return Solved(plan, plan, ending=ending)

    def faults(self, answer: Solved) -> list[str]:
        """Check the plan and its ending."""
        found = home_faults(self.world, self.airfield, answer.plan, self.starts)
        if self.assigned:
            found += self.assigned.faults(self.world, answer.ending, answer.plan.end)
        return found

    def _hurried(self, method: Method, deadline: Deadline) -> Plan | None:
        for price in HURRIES if self.is_hurried else ():
            priced = replace(self.world, aircraft=self.world.aircraft.with_time_price(price))
            plan = replace(self, world=priced, joules=np.inf)._to_home(method, deadline.share(0.4))
            if self.world.energy(plan) <= FILL * self.joules:
                return plan
        return None

    def _to_home(self, method: Method, deadline: Deadline) -> Plan:
        from ...planning.legs.joining import way_home

        for start in self.starts if self.demand.any() else ():
            if plan := self._fetching(method, start, deadline):
                return plan
        ways = [self.guess.evenly_shared(len(self.demand))] if self.guess else []
        ways = [way for way in ways if not home_faults(self.world, self.airfield, way, self.starts)]
        with suppress(NoFeasiblePlanError) if ways else nullcontext():
            ways.append(way_home(self.world, self.airfield, self.starts[0]))
        # Or an aircraft that is sent round for a better approach might never arrive.
        return min(ways, key=self.world.energy)

    def _fetching(self, method: Method, start: State, deadline: Deadline) -> Plan | None:
        world, whole = self.world, self._solved(method, start, deadline, self.demand, self.guess)
        if not whole or world.energy(whole) <= self.joules:
            return whole
        rank, best = np.argsort(np.argsort(self._priority(whole, start))), None
        enough, too_many = 0.0, float(np.count_nonzero(self.demand))
        for _ in range(TRIALS):
            if best and deadline.passed:
                break
            count = (enough + too_many) / 2
            demand = self.demand * np.clip(count - rank, 0, 1)
            plan = self._solved(method, start, deadline.firm() if best else deadline, demand, None)
            if plan and world.energy(plan) <= FILL * self.joules:
                best, enough = plan, count
            else:
                too_many = count
        return best

    def _priority(self, whole: Plan, start: State) -> Array:
        """Least for the node that is kept longest: the first served, or that worth most a joule."""
        from ...planning.sorties.coverage import Coverage
        from ...planning.sorties.problem import SortieProblem
        from ...planning.sorties.visits import plan_visits

        airtime = whole.durations[:, None] * whole.shares
        is_served = (self.demand > 0) & airtime.any(0)
        priority = whole.times[:-1] @ airtime / (airtime.sum(0) + 1e-9)
        if self.worth is not None:
            problem = SortieProblem.of(self.world, self.airfield, self.demand * is_served, start)
            saved = plan_visits(problem, Coverage.of(problem)).joules_saved
            priority[is_served] = saved / self.worth[is_served]
        return np.where(is_served, priority, np.inf)

    def _solved(
        self,
        method: Method,
        start: State,
        deadline: Deadline,
        demand: Array,
        guess: Plan | None,
    ) -> Plan | None:
        """The guess is refined. The route is chosen again too, unless that will plainly do."""
        from ...planning.sorties.problem import SortieProblem
        from ...planning.sorties.solve import SortiePlanner

        world, plans = self.world, list[Plan]()
        has_edges = world.channel.has_edges
        # Among many edges, sharing the slots is slow. It is not tried again once it has failed.
        is_crowded = has_edges and np.count_nonzero(demand) > CROWDED
        try:
            problem = SortieProblem.of(world, self.airfield, demand, start)
            planner = SortiePlanner(method, problem, partial(deadline.share, EACH_SOLVE))
            if guess and not (is_crowded and guess.shares.max(1).min() > IN_TURN):
                plans += filter(None, [planner.refined(guess, deadline.share(EACH_SOLVE))])
            if not (guess and plans):
                # Where that has just failed, it seldom works on a new route. The next replan tries.
                can_wait = guess and has_edges and planner.joules(planner.in_turn) <= self.joules
                plans.append(planner.in_turn if is_crowded or can_wait else planner.quick)
            elif not (deadline.passed or self._will_do(plans[0], guess, has_edges)):
                firm = partial(deadline.firm().share, EACH_SOLVE)
                plans.append(SortiePlanner(method, problem, firm).quick)
        except OutOfReachError as error:
            others = demand * (np.array(world.names) != error.node)
            return self._solved(method, start, deadline, others, None) if others.any() else None
        except NoFeasiblePlanError:
            pass
        return min(plans, key=world.energy).widened(demand > 0) if plans else None

    def _will_do(self, refined: Plan, guess: Plan, has_edges: bool) -> bool:
        """Refining cannot follow a link that has changed, so it must have changed little."""
        joules = self.world.energy(refined)
        is_same = abs(joules / self.world.energy(guess) - 1) < SAME
        return joules <= self.joules and (is_same or not (has_edges or type(self) is ReplaceSortie))


class ReplaceSortie(ReplanSortie):
    """Find the rest of a sortie with a fresh search too, for a world that has changed."""
