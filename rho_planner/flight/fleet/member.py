"""A planner's side of the fleet: its assignment, and when it may say that it is out of an area."""

from dataclasses import replace
from math import inf

import shapely

from ...model.airfield import Airfield
from ...model.plan import Plan
from ...model.scenario import Scenario
from ...model.values import flat, norm
from ...model.world import World
from ...planning.legs.assigned_airspace import AssignedAirspace
from ..messages import Fix
from .messages import Assignment, Clearance, FleetState

ON_IT, OFF_IT = 20.0, 50.0  # m from a plan at which the aircraft is seen to follow it, or not to
DIVIDING = 60.0  # s in which a division of the nodes is expected
FOLLOWED = 20.0  # s that rule out a plan from before a restart


class Member:
    """One aircraft's assignment, and the plans of its own that it may still be following."""

    def __init__(self, aircraft: int, scenario: Scenario) -> None:
        self.aircraft, self._size = aircraft, scenario.fleet_size
        self.fleet_state: FleetState | None = None
        self.assignment: Assignment | None = None  # that it plans by
        self.assigned: AssignedAirspace | None = None
        self.cleared = 0
        self.clearance: Clearance | None = None
        self._may_follow: list[Plan] = []
        self._first_plan = inf  # s
        self._expects_nodes_until = -inf  # s
        self.adopt(scenario)

    def adopt(self, scenario: Scenario) -> None:
        """Keep the assignment, on a site whose nodes or zones have changed."""
        self._site = World.of(scenario)
        self.home = Airfield.of(scenario, self._site)
        if self.assignment:
            self._assign_airspace(self.assignment)

    def expect_nodes(self, now: float) -> None:
        """Take it that the coordinator is about to divide the nodes again."""
        self._expects_nodes_until = now + DIVIDING

    def is_waiting_for_nodes(self, now: float) -> bool:
        """Return whether it has no node to serve, but expects some."""
        has_nodes = self.assignment and set(self.assignment.nodes) & set(self._site.names)
        return now < self._expects_nodes_until and not has_nodes

    def is_offered_what_it_expects(self, now: float) -> bool:
        """Return whether it is offered other nodes, which are not to wait for a lap's end."""
        old, new = self.assignment, self.offer
        return bool(old and new and now < self._expects_nodes_until and old.nodes != new.nodes)

    def observe(self, fleet_state: FleetState) -> None:
        """Take in the fleet state. Raises ValueError if it is for another scenario."""
        named = {name for each in fleet_state.assignments for name in each.nodes}
        has_home = (
            fleet_state.assignments[0].reservation is not None if fleet_state.assignments else False
        )
        if (
            len(fleet_state.assignments) != self._size
            or not named <= set(self._site.names)
            or has_home != bool(self.home)
        ):
            raise ValueError("the coordinator has another scenario")
        if not self.fleet_state or fleet_state.serial > self.fleet_state.serial:
            self.fleet_state = fleet_state

    @property
    def latest(self) -> Assignment | None:
        """The newest assignment that it has heard of."""
        return self.fleet_state.assignments[self.aircraft - 1] if self.fleet_state else None

    @property
    def offer(self) -> Assignment | None:
        """A newer assignment than the one that it plans by."""
        present = self.assignment.version if self.assignment else 0
        return self.latest if self.latest and self.latest.version > present else None

    @property
    def is_offered_only_more_room(self) -> bool:
        """Whether the offer only widens its area, so that all its plans stay good."""
        old, new = self.assignment, self.offer
        return bool(
            old
            and new
            and old.nodes == new.nodes
            and new.sector.area.buffer(0.5).covers(old.sector.area)
        )

    def accept(self) -> None:
        """Take up the offer."""
        self.assignment = self.offer
        assert self.assignment
        self._assign_airspace(self.assignment)

    def world(self) -> World:
        """Return the site as it is to be flown under the assignment."""
        assert self.fleet_state
        assert self.assignment
        world = self._site.within(self.assignment.sector.area)
        return replace(world, period=self.fleet_state.period)

    def may_follow(self, plan: Plan) -> None:
        """Note a plan that has been published."""
        self._may_follow.append(plan)
        self._first_plan = min(self._first_plan, plan.start_time)

    @property
    def has_flown_every_plan(self) -> bool:
        """Whether all its plans have ended. If not, it may not really have landed."""
        return not self._may_follow

    def review(self, now: float, fix: Fix | None, *, has_landed: bool) -> None:
        """Give up its earlier areas, once no plan that it might be following enters them."""
        self._may_follow = [plan for plan in self._may_follow if plan.end_time > now]
        is_seen = bool(fix and self._rule_out_older_plans(fix))
        if not (assignment := self.assignment) or self.cleared == assignment.version:
            return
        if not (has_landed and self.has_flown_every_plan):
            if not (is_seen and now > self._first_plan + FOLLOWED):
                return
            own = shapely.union_all([assignment.sector.area, assignment.sector.corridor])
            ahead = (plan.positions[plan.slot_at(now) :] for plan in self._may_follow)
            if not all(shapely.contains_xy(own, flat(places)).all() for places in ahead):
                return
        self.cleared = assignment.version
        self._assign_airspace(assignment)

    def _rule_out_older_plans(self, fix: Fix) -> bool:
        """Any plan may have been lost on its way. False unless the fix is on the newest one."""
        plans = self._may_follow

        def error(plan: Plan) -> float:
            if plan.start_time > fix.time:
                return 0.0
            return float(norm(flat(plan.at(fix.time).position - fix.position)))

        if not plans or plans[-1].start_time > fix.time or error(plans[-1]) > ON_IT:
            return False
        plans[:-1] = [plan for plan in plans[:-1] if error(plan) < OFF_IT]
        return True

    def _assign_airspace(self, assignment: Assignment) -> None:
        held = assignment.held(self.cleared)
        self.assigned = AssignedAirspace.of(
            self._site, assignment.sector, held, self.home, assignment.reservation
        )
