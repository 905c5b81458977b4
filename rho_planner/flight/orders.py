"""What this aircraft has been told to do: by its scenario and, in a fleet, by the coordinator."""

from dataclasses import replace

import numpy as np

from ..model.airfield import Airfield
from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.values import Array
from ..model.world import World
from ..planning.legs.assigned_airspace import AssignedAirspace
from ..planning.objectives import EFFICIENCY, MaxMinEfficiency, Objective
from .fleet.member import Member
from .learning.belief import Belief
from .learning.estimates import Estimates


class Orders:
    """The job, the home and the period for which the phases plan."""

    def __init__(self, scenario: Scenario, aircraft: int, *, open_loop: bool) -> None:
        self.aircraft, self.open_loop = aircraft, open_loop
        self.adopt(scenario)

    def adopt(self, scenario: Scenario) -> None:
        """Replace all the orders with those of a scenario."""
        self.scenario, self.job, self.site = scenario, scenario.job, World.of(scenario)
        self.airfield = Airfield.of(scenario, self.site)
        self.objective: Objective = EFFICIENCY
        self.period = scenario.period  # s; "auto" until the first lap has been found
        self.replan_wanted = False
        self.member = Member(self.aircraft, scenario) if self.aircraft else None

    @property
    def assigned(self) -> AssignedAirspace | None:
        """Its own airspace in a fleet; None for an aircraft that flies alone."""
        return self.member.assigned if self.member else None

    def accept_offer(self, estimates: Estimates) -> None:
        """Plan from now on for the nodes and the area that the coordinator last gave."""
        assert self.member
        world, assignment = self.member.accept()
        if self.member.home and assignment.reservation:
            sector, home = assignment.sector, self.member.home
            self.airfield = sector.airfield(home, world, assignment.reservation)
        self.period, self.objective = world.period, MaxMinEfficiency(assignment.throughput_weight)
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
        if not ((member := self.member) and member.assignment and member.latest):
            return self.job.data_left(fetched)
        by_others = [member.latest.fetched.get(name, 0.0) for name in self.site.names]
        is_own = np.array([name in member.assignment.nodes for name in self.site.names])
        return np.asarray(self.job.data_left(fetched + by_others) * is_own)
