"""How far a mission has come."""

from collections.abc import Sequence
from enum import Enum
from math import inf, isnan

from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.world import Totals
from .diagnostics import Diagnostics
from .lap_counter import LapCounter
from .learning.battery import Battery
from .learning.running_totals import RunningTotals


class Reason(Enum):
    """Why a flight ends. The values stand in state files."""

    RECALL = "recall"
    UNKNOWN_BATTERY = "unknown battery"  # a recall of the planner's own
    BATTERY = "battery"
    LAPS = "laps"
    NO_PLAN = "no plan"
    NO_DATA = "no data"  # that this aircraft could fetch


class MissionProgress:
    """The data fetched, the energy used, the laps, the landings, the pause and the recall.

    The loop has one for its whole life: a new plan, scenario or clock takes nothing from it.
    """

    def __init__(self, names: Sequence[str], diagnostics: Diagnostics) -> None:
        self.running = RunningTotals(names, diagnostics)
        self.battery, self.laps = Battery(), LapCounter()
        self.laps_wanted: int | None = None  # before it goes home
        self.landings: list[float] = []  # s
        self.is_paused = self.has_landed = False
        self.turned_home: Reason | None = None
        # Bits of each node that wait for later sorties; None until this sortie has been chosen.
        self.deferred: dict[str, float] | None = None
        self.left_at_takeoff = inf  # bits; unknown for a first battery, which may be part full

    @property
    def totals(self) -> Totals:
        """Each present node's bits, and the joules, since the mission began."""
        return self.running.totals

    @property
    def is_recalled(self) -> bool:
        """Whether it goes home until it is told to resume."""
        return self.turned_home in (Reason.RECALL, Reason.UNKNOWN_BATTERY)

    @property
    def has_flown_its_laps(self) -> bool:
        """Whether as many have ended as are wanted."""
        return self.laps.ended >= (self.laps_wanted or inf)

    @property
    def must_go_home(self) -> bool:
        """Whether it has turned home for a reason that no other scenario would take away."""
        if self.turned_home is Reason.LAPS:
            return self.laps.ended >= (self.laps_wanted or 0)
        return self.is_recalled or self.turned_home is Reason.BATTERY

    def turn_home(self, reason: Reason) -> None:
        """End any pause, and note why the flight ends. A recall stays the reason."""
        self.is_paused = False
        if reason is Reason.RECALL or not self.must_go_home:
            self.turned_home = reason

    def follow_nodes(self, names: Sequence[str]) -> None:
        """Count for these nodes from now on. Each keeps the bits of its name."""
        self.running.restore(names, self.running.by_name())
        self.laps.last_lap, self.left_at_takeoff = None, inf

    def follow_clock(self, before: float, now: float) -> None:
        """Carry on after the clock has jumped. The lap that was under way does not count."""
        self.laps.abandon_lap(now)
        self.running.follow_clock()
        self.landings = [time + now - before for time in self.landings]

    def land(self, now: float) -> None:
        """Count a landing at a time in s."""
        self.landings.append(now)
        self.is_paused, self.has_landed = False, True

    def begin_flight(self, data_left: float) -> None:
        """Take it that a full battery is in and any recall is over, with so many bits to fetch."""
        self.left_at_takeoff = data_left
        self.running.close_joules()
        self.battery.swap(self.totals.energy)
        self.has_landed, self.turned_home, self.deferred = False, None, None


def laps_to_fly(scenario: Scenario, asked: int | None) -> int | None:
    """Return the number of laps of a run; None for as many as the battery allows."""
    has_endurance = scenario.home and scenario.battery_energy and not scenario.start
    return asked or (None if has_endurance else 1)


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
