"""How far a mission has come."""

from collections.abc import Sequence
from math import isnan

from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.world import Totals
from .diagnostics import Diagnostics
from .lap_counter import LapCounter
from .learning.battery import Battery
from .learning.running_totals import RunningTotals


class MissionProgress:
    """The data fetched, the energy used, the laps, the landings and the recall.

    The loop has one for its whole life: a new plan, scenario or clock takes nothing from it.
    """

    def __init__(self, names: Sequence[str], diagnostics: Diagnostics) -> None:
        self.running = RunningTotals(names, diagnostics)
        self.battery, self.laps = Battery(), LapCounter()
        self.laps_wanted: int | None = None  # before it goes home
        self.landings: list[float] = []  # s
        self.is_recalled = False

    @property
    def totals(self) -> Totals:
        """Each present node's bits, and the joules, since the mission began."""
        return self.running.totals

    def follow_nodes(self, names: Sequence[str], now: float) -> None:
        """End the lap, and count for these nodes from now on. Each keeps the bits of its name."""
        self.laps.end_lap(now, self.totals)
        self.running.rebase(names)

    def follow_clock(self, before: float, now: float) -> None:
        """Carry on after the clock has jumped. The lap that was under way does not count."""
        self.laps.abandon_lap(now)
        self.running.rebase(self.running.names)
        self.landings = [time + now - before for time in self.landings]

    def begin_flight(self) -> None:
        """Take it that a full battery is in, and that any recall is over."""
        self.battery.swap(self.totals.energy)
        self.is_recalled = False


def laps_to_fly(scenario: Scenario, asked: int | None) -> int | None:
    """Return the number of laps of a run; None for as many as the battery allows."""
    return asked or (None if scenario.home and scenario.battery_energy else 1)


def how_far(
    scenario: Scenario, laps: int | None, flown: float, data_left: float, battery_left: float
) -> tuple[float, float]:
    """Return how much is done, and of how much: by the data, the laps or the battery's share."""
    if isinstance(job := scenario.job, CollectData):
        return job.data.sum() - data_left, job.data.sum()
    if laps:
        return flown, laps
    usable = 1 - scenario.battery_reserve
    return 0.0 if isnan(battery_left) else min(1 - battery_left, usable), usable
