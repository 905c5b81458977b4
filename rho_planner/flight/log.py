"""The record of a flight, and what each of its laps brought in."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from ..missions.score import Score
from ..model.plan import Plan
from ..model.values import Array, flat, norm
from ..model.world import Totals, World
from .messages import Fix, LinkReport, NodeTotals, Schedule

ROW_SPACING = 0.2  # s
REPORT_DELAY = 0.2  # s
ON_THE_GROUND = 3.0  # s without a fix, after a landing


@dataclass(frozen=True, eq=False)
class Track:
    """A flown route, with its laps and its shares.

    Evenly spaced rows. A row's acceleration and shares are the means until the next.
    """

    laps: Array
    times: Array
    positions: Array
    velocities: Array
    accelerations: Array
    shares: Array

    def before(self, time: float) -> Array:
        """Return the positions up to a time in s."""
        return np.asarray(self.positions[self.times <= time])

    def between(self, start: float, end: float) -> Plan:
        """Return what was flown from one time to another, with its times in s from 0."""
        rows = np.flatnonzero((self.times[:-1] >= start - 1e-6) & (self.times[1:] <= end + 1e-6))
        knots = np.append(rows, rows[-1] + 1)
        times = self.times[knots] - self.times[rows[0]]
        return Plan(times, self.positions[knots], self.velocities[knots], self.shares[rows])


class FlightLog:
    """All that one aircraft and its nodes reported in a run."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.window_seconds: list[float] = []
        self.missed_handovers = 0
        self.landings: list[float] = []  # s at which it was back over home
        self.zero: float | None = None  # s from which its times count; by default its first fix
        self._fixes: list[tuple[float, ...]] = []
        self._winds: list[tuple[float, ...]] = []
        self._reports: list[Array] = []
        self._totals = dict.fromkeys(world.names, NodeTotals(0.0, 0.0))
        self._schedules: list[Schedule] = []
        self._changes: list[tuple[float, int]] = []  # when which lap began

    def add_fix(self, fix: Fix) -> None:
        """Add a fix, unless it is no later than the last."""
        if not self._fixes or fix.time > self._fixes[-1][0]:
            self._fixes.append((fix.time, *fix.position, *fix.velocity))

    def add_wind(self, time: float, wind: Array) -> None:
        """Add the air's velocity, (2,) m/s, at a time in s."""
        self._winds.append((time, *wind))

    def add_report(self, report: LinkReport) -> None:
        """Add a report. A node that it leaves out keeps its last totals."""
        self._totals |= report.nodes
        bits, airtime = np.array([self._totals[name] for name in self.world.names]).T
        self._reports.append(np.concatenate([[report.time, report.joules or 0.0], bits, airtime]))

    def add_schedule(self, schedule: Schedule) -> None:
        """Add a schedule, which takes over from the last one at its own start."""
        if self._schedules:  # keep only what was flown of the last one
            last = self._schedules.pop()
            if slots := min(int(last.times.searchsorted(schedule.start_time)), len(last.shares)):
                times = np.minimum(last.times[: slots + 1], schedule.start_time)
                self._schedules.append(Schedule(last.names, times, last.shares[:slots].copy()))
        self._schedules.append(schedule.for_nodes(self.world.names))

    def set_lap(self, lap: int, since: float, ended: int) -> None:
        """Note the lap being flown, or 0 for none, the time in s at which it began, and how many
        have ended. One that is left without ending is no lap."""
        began, last = self._changes[-1] if self._changes else (since, 0)
        if lap != last:
            if last > ended:
                self._changes[-1] = began, 0
            self._changes.append((since, lap))

    def laps(self) -> list[Score]:
        """Return the score of each lap that has ended."""
        spans = zip(self._changes, self._changes[1:], strict=False)
        return self._flown([(number, start, end) for (start, number), (end, _) in spans if number])

    def flights(self) -> list[Score]:
        """Return the score of each flight that has ended at home."""
        times, spans = np.array([fix[0] for fix in self._fixes]), []
        resumed = times[1:][np.diff(times) > ON_THE_GROUND]
        for start, end in itertools.pairwise([*times[:1], *self.landings]):
            # An aircraft of a fleet waits on the ground for its turn, and gives no fixes there.
            if not ((start + ON_THE_GROUND < times) & (times < end)).any() and len(resumed):
                continue
            has_waited = not ((start + 1 < times) & (times < start + ON_THE_GROUND)).any()
            later = resumed[(start < resumed) & (resumed < end)]
            if (start := float(later[0] if has_waited and len(later) else start)) < end:
                spans.append((start, end))
        flights = self._flown([(number, *span) for number, span in enumerate(spans, 1)])
        # Bits stop at a landing, so the report that follows it is not spread over both sides.
        late = [(0, start + REPORT_DELAY, end + REPORT_DELAY) for start, end in spans]
        late[:1] = [(0, start, end + REPORT_DELAY) for start, end in spans[:1]]
        return [
            replace(flight, totals=replace(flight.totals, bits=reported.totals.bits))
            for flight, reported in zip(flights, self._flown(late), strict=True)
        ]

    @property
    def first_time(self) -> float:
        """The time of the first fix, in s; infinite before it."""
        return self._fixes[0][0] if self._fixes else np.inf

    @property
    def _zero(self) -> float:
        return self.first_time if self.zero is None else self.zero

    def _flown(self, ended: list[tuple[int, float, float]]) -> list[Score]:
        if not ended or not self._reports:
            return []
        reports, fixes, laps = np.array(self._reports), np.array(self._fixes), []
        if fixes[0, 0] < reports[0, 0]:  # the first were missed, but running totals begin at 0
            reports = np.vstack([np.append(fixes[0, 0], 0 * reports[0, 1:]), reports])
        winds = np.array(self._winds or [(0.0, *self.world.wind)])
        for number, start, end in ended:
            ends = np.array([start, end])
            joules, *rest = np.diff(_resampled(reports, ends), axis=0)[0]
            bits, airtime = np.split(np.array(rest), 2)
            wind = _resampled(winds, np.linspace(start, end, 500)).mean(0)
            airspeed = norm(flat(np.hsplit(_resampled(fixes, ends), 2)[1]) - wind)
            joules += self.world.aircraft.mass * np.diff(airspeed**2)[0] / 2
            lap = Score(
                world=replace(self.world, wind=wind),
                totals=Totals(bits, float(joules)),
                number=number,
                start=start - self._zero,
                end=end - self._zero,
                silent=(bits <= 0) & (airtime != 0),
            )
            laps.append(lap)
        return laps

    def track(self) -> Track:
        """Return the track up to the last landing, or the last lap's end, or else all there is."""
        fixes = np.array(self._fixes)
        changes = np.array([(fixes[0, 0], 0), *self._changes])
        end = changes[-1, 0] if self.laps() else fixes[-1, 0]
        end = self.landings[-1] if self.landings and self.landings[-1] >= changes[-1, 0] else end
        edges = np.unique(np.clip([*changes[:, 0], end], fixes[0, 0], end))
        spans = itertools.pairwise(edges)
        rows = [
            np.linspace(a, b, 1 + int(np.ceil((b - a) / ROW_SPACING - 1e-6)))[:-1] for a, b in spans
        ]
        times = np.concatenate([*rows, [end]])
        (positions, velocities), step = (
            np.hsplit(_resampled(fixes, times), 2),
            np.diff(times)[:, None],
        )
        shares = np.diff(_resampled(self._airtime(), times), axis=0) / step
        return Track(
            laps=changes[
                np.searchsorted(changes[:, 0], np.minimum(times, times[-2]), "right") - 1, 1
            ].astype(int),
            times=times - self._zero,
            positions=positions,
            velocities=velocities,
            accelerations=np.pad(np.diff(velocities, axis=0) / step, ((0, 1), (0, 0))),
            shares=np.pad(np.clip(shares, 0, 1), ((0, 1), (0, 0))),
        )

    def _airtime(self) -> Array:
        """Rows of a time and each node's scheduled airtime up to it."""
        total = np.zeros(len(self.world.names))
        rows = [np.append(-np.inf, total)[None]] if not self._schedules else []
        for schedule in self._schedules:
            given = np.diff(schedule.times)[:, None] * schedule.shares
            sums = np.cumsum(np.vstack([total, given]), axis=0)
            rows.append(np.column_stack([schedule.times, sums]))
            total = sums[-1]
        return np.concatenate(rows)


def _resampled(table: Array, times: Array) -> Array:
    """The other columns of a table whose first is time."""
    known = np.ascontiguousarray(table[:, 0])
    return np.column_stack([np.interp(times, known, column) for column in table[:, 1:].T])
