"""A planner's side of the fleet: its assignment, and when it may say that it is out of an area."""

from dataclasses import replace

import shapely

from ...model.airfield import Airfield
from ...model.plan import Plan
from ...model.scenario import Scenario
from ...model.values import flat, norm
from ...model.world import World
from ...planning.legs.berth import Berth
from ..messages import Fix
from .roster import Assignment, Clearance, Roster

ON_IT, OFF_IT = 20.0, 50.0  # m from a plan at which the aircraft is seen to follow it, or not to
FOLLOWED = 20.0  # s that rule out a plan from before a restart


class Member:
    def __init__(self, aircraft: int, scenario: Scenario) -> None:
        self.aircraft, self._size = aircraft, scenario.fleet_size
        self._site = World.of(scenario)
        self.home = Airfield.of(scenario, self._site)
        self.roster: Roster | None = None
        self.assignment: Assignment | None = None  # that it plans by
        self.berth: Berth | None = None
        self.cleared = 0
        self.clearance: Clearance | None = None
        self._may_follow: list[Plan] = []
        self._first_plan = float("inf")  # s

    def observe(self, roster: Roster) -> None:
        """Raises ValueError if it is for another scenario."""
        named = {name for each in roster.assignments for name in each.nodes}
        has_home = roster.assignments[0].turn is not None if roster.assignments else False
        if (
            len(roster.assignments) != self._size
            or not named <= set(self._site.names)
            or has_home != bool(self.home)
        ):
            raise ValueError("the coordinator has another scenario")
        if not self.roster or roster.serial > self.roster.serial:
            self.roster = roster

    @property
    def latest(self) -> Assignment | None:
        return self.roster.assignments[self.aircraft - 1] if self.roster else None

    @property
    def offer(self) -> Assignment | None:
        """A newer assignment than the one that it plans by."""
        present = self.assignment.version if self.assignment else 0
        return self.latest if self.latest and self.latest.version > present else None

    @property
    def is_offered_only_more_room(self) -> bool:
        """If so, all its plans stay good."""
        old, new = self.assignment, self.offer
        return bool(
            old
            and new
            and old.nodes == new.nodes
            and new.sector.area.buffer(0.5).covers(old.sector.area)
        )

    def accept(self) -> World:
        """Take up the offer. Returns the site as it is now to be flown."""
        offer = self.assignment = self.offer
        assert self.roster
        assert offer
        self._make_berth(offer)
        world = self._site.within(offer.sector.area)
        return replace(world, period=self.roster.period, eagerness=offer.eagerness)

    def published(self, plan: Plan) -> None:
        self._may_follow.append(plan)
        self._first_plan = min(self._first_plan, plan.start_time)

    @property
    def has_flown_every_plan(self) -> bool:
        """If not, a landing that the planner believes in may not have happened."""
        return not self._may_follow

    def review(self, now: float, fix: Fix | None, *, has_landed: bool) -> None:
        """It is out of its earlier areas once no plan that it might be following enters them."""
        self._may_follow = [plan for plan in self._may_follow if plan.end_time > now]
        is_seen = bool(fix and self._rule_out_older_plans(fix))
        if not (assignment := self.assignment) or self.cleared == assignment.version:
            return
        if not (has_landed and self.has_flown_every_plan):
            if not (is_seen and now > self._first_plan + FOLLOWED):
                return
            own = shapely.union_all([assignment.sector.area, assignment.sector.lane])
            ahead = (plan.positions[plan.slot_at(now) :] for plan in self._may_follow)
            if not all(shapely.contains_xy(own, flat(places)).all() for places in ahead):
                return
        self.cleared = assignment.version
        self._make_berth(assignment)

    def _rule_out_older_plans(self, fix: Fix) -> bool:
        """Any plan may have been lost on its way. False unless the fix is on the newest one."""
        plans = self._may_follow

        def error(plan: Plan) -> float:
            has_begun = plan.start_time <= fix.time
            return float(norm(flat(plan.at(fix.time).position - fix.position))) * has_begun

        if not plans or plans[-1].start_time > fix.time or error(plans[-1]) > ON_IT:
            return False
        plans[:-1] = [plan for plan in plans[:-1] if error(plan) < OFF_IT]
        return True

    def _make_berth(self, assignment: Assignment) -> None:
        held = assignment.held(self.cleared)
        self.berth = Berth.of(self._site, assignment.sector, held, self.home, assignment.turn)
