"""What this aircraft has been told to do: by its scenario and, in a fleet, by the coordinator."""

from dataclasses import replace

import numpy as np

from ..model.airfield import Airfield
from ..model.changes import AIRSPACE, changed_keys, unchanged_links
from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.values import Array
from ..model.world import World
from ..planning.legs.assigned_airspace import AssignedAirspace
from ..planning.objectives import Objective, lap_objective
from .fleet.member import Member
from .learning.belief import Belief
from .learning.estimates import Estimates


class Orders:
    """The job, the home and the period for which the phases plan."""

    def __init__(self, scenario: Scenario, aircraft: int, *, open_loop: bool) -> None:
        self.aircraft, self.open_loop = aircraft, open_loop
        self.is_active = True  # or it plans nothing, and only keeps count
        self.replan_wanted = False
        self.throughput_weight = 1.0  # in a fleet
        self.period = scenario.period  # s; "auto" until the first lap has been found
        self.member = Member(aircraft, scenario) if aircraft else None
        self._set_site(scenario)

    def adopt(self, scenario: Scenario, estimates: Estimates) -> None:
        """Plan from now on for another scenario. In a fleet, it keeps its assignment."""
        old = self.scenario
        if changed_keys(old, scenario) - AIRSPACE:
            self.period = scenario.period
        self._set_site(scenario)
        estimates.adopt(self.site, self.job, unchanged_links(old, scenario))
        if self.member:
            self.member.adopt(scenario)
            self._keep_to_assignment(estimates)

    def leave_the_fleet(self) -> None:
        """Forget any assignment, and wait for the coordinator's word again."""
        if self.member:
            self.member = Member(self.aircraft, self.scenario)

    def _set_site(self, scenario: Scenario) -> None:
        self.scenario, self.job, self.site = scenario, scenario.job, World.of(scenario)
        self.airfield = Airfield.of(scenario, self.site)

    @property
    def objective(self) -> Objective:
        """What its laps maximise."""
        return lap_objective(self.job, self.throughput_weight)

    @property
    def assigned(self) -> AssignedAirspace | None:
        """Its own airspace in a fleet; None for an aircraft that flies alone."""
        return self.member.assigned if self.member else None

    def accept_offer(self, estimates: Estimates) -> None:
        """Plan from now on for the nodes and the area that the coordinator last gave."""
        assert self.member
        self.member.accept()
        self._keep_to_assignment(estimates)

    def _keep_to_assignment(self, estimates: Estimates) -> None:
        if not (self.member and (assignment := self.member.assignment)):
            return
        world = self.member.world()
        if self.member.home and assignment.reservation:
            sector, home = assignment.sector, self.member.home
            self.airfield = sector.airfield(home, world, assignment.reservation)
        self.period, self.throughput_weight = world.period, assignment.throughput_weight
        estimates.reassign(world, assignment.nodes)

    def world(self, belief: Belief) -> World:
        """Return the world in which to plan laps: as it is believed to be, with their period."""
        period = belief.nominal.period if self.period == "auto" else self.period
        return replace(belief.for_planning, period=period)

    def batteries_left(self, sorties: int) -> int | None:
        """Return how many sorties it may yet begin after so many; None for any number."""
        if not (isinstance(self.job, CollectData) and self.job.batteries):
            return None
        place = (self.aircraft - 1, self.scenario.fleet_size) if self.aircraft else (0, 1)
        return max(self.job.batteries_of(*place) - sorties, 0)

    def data_left(self, fetched: Array) -> Array:
        """Return (L,) bits that this aircraft has yet to fetch, given those that it has."""
        if not ((member := self.member) and member.assignment):
            return self.job.data_left(fetched)
        is_own = np.array([name in member.assignment.nodes for name in self.site.names])
        return np.asarray(self.data_left_to_all(fetched) * is_own)

    def data_left_to_all(self, fetched: Array) -> Array:
        """Return (L,) bits that no aircraft has fetched, given those that this one has."""
        by_others = self.member.latest.fetched if self.member and self.member.latest else {}
        return self.job.data_left(fetched + [by_others.get(name, 0.0) for name in self.site.names])
