"""The active plan: the window in force, and the laps that follow it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..model.plan import INSTANT, Plan
from ..planning.grid import Grid
from ..planning.legs.assigned_airspace import Ending
from .learning.belief import Belief
from .messages import PublishedPlan


@dataclass(frozen=True, eq=False)
class ActivePlan:
    """What the aircraft is to fly from the last handover on, lap after lap."""

    belief: Belief  # in which the closed lap was planned
    closed_lap: Plan  # flown over and over once `plan` ends; an open route only once
    plan: Plan  # from the last handover
    first_lap: float  # s at which the first lap of this plan begins
    way_home: Plan | None = None  # from the lap's end; after an open route with no home, a wait
    ending: Ending | None = None  # in a fleet

    @cached_property
    def grid(self) -> Grid:
        """The lattice of the closed lap."""
        return Grid.of(
            replace(self.belief.nominal, period=self.period, aircraft=self.belief.aircraft)
        )

    @cached_property
    def common_bits(self) -> float:
        """What the closed lap should bring the worst-served live node."""
        world = self.belief.world
        return float((world.totals(self.closed_lap).bits / world.weights)[self.belief.live].min())

    @cached_property
    def bits_per_joule(self) -> float:
        """The closed lap's bit/J, for the worst-served live node."""
        return self.common_bits / self.belief.world.totals(self.closed_lap).energy

    @property
    def period(self) -> float:
        """The time of the closed lap, in s."""
        return self.closed_lap.end_time - self.closed_lap.start_time

    def lap_index(self, time: float) -> int:
        """Return the number of the lap at a time, from 0; −1 on the joining leg."""
        return max(-1, int(np.floor((time + INSTANT - self.first_lap) / self.period)))

    def is_over(self, time: float) -> bool:
        """Return whether it is an open route, which has been flown by a time."""
        return bool(self.belief.nominal.ends) and self.lap_index(time) > 0

    def lap_start(self, time: float) -> float:
        """Return the start of the lap at a time or, on the joining leg, of the first."""
        return self.first_lap + max(0, self.lap_index(time)) * self.period

    def knot_after(self, time: float) -> tuple[float, int]:
        """Return the first time on the lattice that is no earlier, and its index there."""
        start, lattice = self.lap_start(time), self.grid.lattice
        index = int(np.searchsorted(lattice, time - start - INSTANT))
        return float(start + lattice[index]), index % (len(lattice) - 1)

    def begins_lap(self, time: float) -> bool:
        """Return whether the next knot is the first of a lap."""
        return self.knot_after(time)[1] == 0

    def handover_after(self, time: float) -> float:
        """The next regular handover: one every `execute` of a leg or lap, and one at its end."""
        if self.lap_index(time) < 0:
            return min(time + self.belief.nominal.horizon.execute, self.first_lap)
        start, lattice, step = self.lap_start(time), self.grid.lattice, self.grid.executed_slots
        passed = int(np.searchsorted(lattice, time - start + INSTANT)) - 1
        return float(start + lattice[min((passed // step + 1) * step, len(lattice) - 1)])

    def ahead(self, start: float, end: float) -> Plan:
        """Return what is to be flown from one time to another, in s."""
        skipped = max(0, int((start - self.plan.end_time) // self.period))
        plan = self.plan
        if start >= plan.end_time - INSTANT:
            plan = self.closed_lap.starting_at(plan.end_time + skipped * self.period)
        laps = int(np.ceil((end - plan.end_time - INSTANT) / self.period))
        return plan.then(*[self.closed_lap] * laps).between(start, end)

    def published(self, handover: float) -> PublishedPlan:
        """Return the plan to publish: to the lap's end, and then home or on round the next."""
        world, grid, lap_end = (
            self.belief.nominal,
            self.grid,
            self.lap_start(handover) + self.period,
        )
        waypoints = grid.waypoints(handover)
        fine_end = min(handover + grid.window, lap_end)
        plan = self.ahead(handover, lap_end if self.way_home else lap_end + self.period)
        if self.way_home:
            plan = plan.then(self.belief.evenly(self.way_home))
        return PublishedPlan(plan, world.names, waypoints, fine_end, lap_end)
