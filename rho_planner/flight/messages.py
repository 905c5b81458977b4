"""What the planner, the aircraft and the ground nodes tell each other, free of any transport."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model.plan import Plan
from ..model.values import Array


class Fix(NamedTuple):
    """Where the aircraft was at a time."""

    time: float  # s
    position: Array  # (D,) m: with z only where the height is free
    velocity: Array  # m/s over the ground


class NodeTotals(NamedTuple):
    """What one node has sent so far, and in how much airtime."""

    bits: float
    airtime: float  # s


class LinkReport(NamedTuple):
    """Each node's running totals, so that a lost or repeated report is harmless."""

    time: float
    nodes: dict[str, NodeTotals]
    joules: float | None


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each named node's share of each slot."""

    names: tuple[str, ...]
    times: Array  # s; one more than there are rows of shares
    shares: Array

    @property
    def start_time(self) -> float:
        """The time at which it takes over, in s."""
        return float(self.times[0])

    def shares_at(self, time: float) -> Array:
        """Return the (L,) shares at a time in s; all zero outside the schedule."""
        slot = int(self.times.searchsorted(time, side="right")) - 1
        inside = 0 <= slot < len(self.shares)
        return self.shares[slot] if inside else np.zeros(len(self.names))

    def airtime(self, start: float, end: float) -> Array:
        """Return each node's (L,) s of airtime from one time to another, which is soon after."""
        first, last = self.times.searchsorted((start, end))
        first, last = max(first - 1, 0), min(last, len(self.shares))
        if last - first == 1 and self.times[first] <= start and end <= self.times[last]:
            return np.asarray((end - start) * self.shares[first])
        seconds = np.diff(np.clip(self.times[first : last + 1], start, end))
        return np.asarray(seconds @ self.shares[first:last])

    def for_nodes(self, names: tuple[str, ...]) -> "Schedule":
        """Return the schedule of these nodes; one that is not scheduled gets nothing."""
        column = {name: k for k, name in enumerate(self.names)}
        padded = np.column_stack([self.shares, np.zeros(len(self.shares))])
        return Schedule(names, self.times, padded[:, [column.get(name, -1) for name in names]])


@dataclass(frozen=True, eq=False)
class PublishedPlan:
    """A verified plan. It takes over from the last one at its own start time."""

    plan: Plan
    names: tuple[str, ...]
    waypoint_times: Array  # of the Ne waypoints that are flown before the next plan
    fine_end: float  # s
    lap_end: float  # s
    ending_from: float | None = None  # s; in a fleet, the rest is only how the plan ends safely

    @property
    def without_ending(self) -> Plan:
        """The plan without the safe ending that it has in a fleet."""
        return (
            self.plan.between(self.start_time, self.ending_from) if self.ending_from else self.plan
        )

    @property
    def start_time(self) -> float:
        """The handover, in s."""
        return self.plan.start_time

    @property
    def schedule(self) -> Schedule:
        """The plan's shares, with the names of their nodes."""
        return Schedule(self.names, self.plan.times, self.plan.shares)

    def for_nodes(self, names: tuple[str, ...]) -> "PublishedPlan":
        """Return the same plan with the shares of these nodes."""
        if names == self.names:
            return self
        shares = self.schedule.for_nodes(names).shares
        return replace(self, plan=self.plan.scheduled(shares), names=names)
