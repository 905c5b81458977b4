"""The ground nodes and the energy meter: running totals from the fixes and the schedule alone."""

import numpy as np

from ..flight.messages import Fix, LinkReport, NodeTotals, Schedule
from ..flight.plan_queue import PlanQueue
from ..model.contacts import Connecting
from ..model.scenario import Scenario
from ..model.values import Array, flat, from_db, norm, upward
from ..model.world import World, channel_of

REPORT_EVERY = 0.2  # s
LONGEST_GAP = 5.0  # s between fixes that is still bridged


class SimulatedLink:
    """The simulated ground nodes and energy meter, which keep running totals."""

    _bits: Array  # of each node
    _airtime: Array  # s
    _earlier: dict[str, tuple[float, float]]  # both by name, of former nodes too

    def __init__(self, scenario: Scenario, number: int = 0) -> None:
        """In a fleet, the `number` of the aircraft whose channel it is."""
        self._stream = 2 * number + 1
        self._place_nodes(scenario)
        self.wind = self._world.wind
        self._restart()

    def adopt(self, scenario: Scenario) -> None:
        """Follow a change of the scenario. Each node keeps its totals, by its name."""
        totals = zip(self._bits, self._airtime, strict=True)
        self._earlier |= dict(zip(self._world.names, totals, strict=True))
        names, schedules = self._world.names, self._schedules.from_time(-np.inf)
        self._place_nodes(scenario)
        kept = [self._earlier.get(name, (0.0, 0.0)) for name in self._world.names]
        self._bits, self._airtime = np.array(kept).T.copy()
        if names != self._world.names:
            self._connecting = Connecting(self._channel)
            for schedule in schedules:
                self.follow(schedule)

    def _place_nodes(self, scenario: Scenario) -> None:
        self._truth, self._world = scenario.simulation, World.of(scenario)
        offsets = [self._truth.node_offsets_db.get(name, 0.0) for name in self._world.names]
        channel = channel_of(scenario, scenario.true_radio, self._world.height_limits)
        self._channel = channel.with_gains(np.array(offsets, float))

    def _restart(self) -> None:
        self._schedules: PlanQueue[Schedule] = PlanQueue()
        self._rng = np.random.default_rng([self._truth.seed, self._stream])
        self._bits, self._airtime = np.zeros((2, len(self._world.names)))
        self._earlier = {}
        self._connecting = Connecting(self._channel)
        self._joules, self._began, self._reported = 0.0, 0.0, -np.inf
        self._last: Fix | None = None
        self._metered: float | None = None

    def follow(self, schedule: Schedule) -> None:
        """Take a schedule, which is in force from its own start."""
        self._schedules.add(schedule.for_nodes(self._world.names))

    def meter(self, joules: float) -> None:
        """Take a running total of J from a real battery, which from now on replaces the model."""
        if np.isfinite(joules):
            self._joules += 0.0 if self._metered is None else max(joules - self._metered, 0.0)
            self._metered = joules

    def observe(self, fix: Fix) -> LinkReport | None:
        """Count the bits and joules up to a fix, and return a report if one is due."""
        if not np.isfinite([*fix.position, *fix.velocity]).all():
            return None
        if self._last and fix.time < self._last.time - LONGEST_GAP:
            self._restart()
        if self._last is None:
            self._began = fix.time
        elif fix.time <= self._last.time:
            return None
        elif fix.time - self._last.time < LONGEST_GAP:
            self._count(self._last, fix)
        self._last = fix
        if fix.time - self._reported < 0.99 * REPORT_EVERY:
            return None
        self._reported = fix.time
        totals = map(NodeTotals, self._bits.tolist(), self._airtime.tolist())
        return LinkReport(fix.time, dict(zip(self._world.names, totals, strict=True)), self._joules)

    def _count(self, first: Fix, last: Fix) -> None:
        seconds, time = last.time - first.time, (first.time + last.time) / 2
        velocity = (first.velocity + last.velocity) / 2
        airspeed = max(float(norm(flat(velocity) - self.wind)), 1.0)
        acceleration = float(norm(last.velocity - first.velocity)) / seconds
        if self._metered is None:
            self._joules += (
                seconds
                * self._truth.power_factor
                * float(self._world.aircraft.power(airspeed, acceleration, upward(velocity)))
            )
        if schedule := self._schedules.at(last.time):
            airtime = schedule.airtime(first.time, last.time)
            if (before := self._schedules.at(first.time)) and before is not schedule:
                airtime = airtime + before.airtime(first.time, schedule.start_time)
            snr = self._channel.snr((first.position + last.position) / 2)
            for outage in self._truth.outages:
                if (
                    outage.start <= time - self._began < outage.end
                    and outage.node in self._world.names
                ):
                    snr[self._world.names.index(outage.node)] = 0
            connected = self._connected(airtime, snr) if self._channel.connect_time else airtime
            self._bits += connected * self._channel.capacity(snr * self._fading())
            self._airtime += airtime

    def _connected(self, airtime: Array, snr: Array) -> Array:
        """The airtime in which data flows. Fading alone does not break a contact."""
        counted = airtime * self._channel.is_in_range(self._channel.capacity(snr)) * (snr > 0)
        return self._connecting.connected(counted)

    def _fading(self) -> Array | float:
        """Rician power gains of mean one, drawn afresh for every step."""
        if self._truth.rician_k_db is None:
            return 1.0
        k = from_db(self._truth.rician_k_db)
        in_phase, quadrature = self._rng.standard_normal((2, len(self._bits))) / np.sqrt(2)
        return np.asarray(((np.sqrt(k) + in_phase) ** 2 + quadrature**2) / (k + 1))
