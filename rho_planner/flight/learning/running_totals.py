"""The bits and joules so far: as measured, with the model standing in since the last report."""

from collections.abc import Mapping, Sequence
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from ...model.values import Array
from ...model.world import Totals
from ..diagnostics import Diagnostics
from ..messages import LinkReport

QUIET = 3.0  # s without news
LARGEST = 1e30
AIRCRAFT = ""  # the name of the joules, which no node can have


class News(NamedTuple):
    """What a report adds to the one before it."""

    seconds: float  # infinite if the time of the one before is unknown
    bits: Array
    airtime: Array
    joules: float
    modelled_joules: float


class Total(NamedTuple):
    """One node's bits or the aircraft's joules, in three parts, and what was last reported."""

    confirmed: float = 0.0  # by reports
    assumed: float = 0.0  # by the model, for a gap that no report will cover
    modelled: float = 0.0  # since the last report, until the next replaces it
    reported: float | None = None  # the running total in the last report
    airtime: float | None = None  # s, likewise


class RunningTotals:
    """Each node's bits and the joules, which survive gaps and restarts of the reports."""

    def __init__(self, names: Sequence[str], diagnostics: Diagnostics) -> None:
        self._diagnostics = diagnostics
        self.earlier_joules: float | None = None  # that were drawn before this count began
        self.restore(names, {})

    def restore(self, names: Sequence[str], by_name: Mapping[str, Total]) -> None:
        """Count for these nodes from now on, beginning with what `by_name` gave."""
        self.names, self._column = tuple(names), {name: k for k, name in enumerate(names)}
        self._earlier = by_name  # which keeps the nodes that are left out for now
        # A column for each node's bits, and the last for the joules. NaN is not yet reported.
        rows = np.array([by_name.get(name, Total()) for name in (*names, AIRCRAFT)], float).T
        self._confirmed, self._assumed, self._modelled = rows[:3].copy()
        self._reported = rows[3:].copy()
        self._last_news: float | None = None

    def by_name(self) -> dict[str, Total]:
        """Return the total of each node that it has ever counted for, and of the AIRCRAFT."""
        reported = np.where(np.isnan(self._reported), np.array(None), self._reported)
        parts = self._confirmed.tolist(), self._assumed.tolist(), self._modelled.tolist()
        totals = map(Total, *parts, *reported.tolist())
        return {**self._earlier, **dict(zip((*self.names, AIRCRAFT), totals, strict=True))}

    @property
    def totals(self) -> Totals:
        """Each node's bits, (L,), and the joules since the mission began, at the best guess."""
        sums = self._confirmed + self._assumed + self._modelled
        return Totals(sums[:-1], float(sums[-1]))

    @property
    def certain(self) -> Totals:
        """The same without what a report may yet take back, so that they never fall.

        Only reported bits count. Modelled joules do, until joules are reported.
        """
        modelled = self._modelled[-1] if np.isnan(self._reported[0, -1]) else 0.0
        joules = float(self._confirmed[-1] + self._assumed[-1] + modelled)
        return Totals(self._confirmed[:-1].copy(), joules)

    def forget_unconfirmed_bits(self) -> None:
        """Take it that no node has sent more than it reported."""
        self._assumed[:-1] = self._modelled[:-1] = 0

    def close_joules(self) -> None:
        """Let the joules so far stand, so that no report moves any to another battery."""
        self._assumed[-1] += self._modelled[-1]
        self._modelled[-1], self._reported[:, -1] = 0.0, np.nan

    def follow_clock(self) -> None:
        """Take the next report whatever its time, since the clock has gone back."""
        self._last_news = None

    def is_listening(self, now: float) -> bool:
        """Return whether reports are coming."""
        return self._last_news is not None and now - self._last_news < QUIET

    def model(self, bits: Array | float, joules: float) -> None:
        """Add modelled bits and joules, which stand until the next report replaces them."""
        self._modelled[:-1] += bits
        self._modelled[-1] += joules

    def observe(self, report: LinkReport, now: float) -> News | None:
        """Take in a report, and return what is new in it, if anything."""
        if self._last_news is not None and report.time < self._last_news:
            if self.is_listening(now):
                return None  # overtaken by a later one
            self._last_news = None
        values = self._read(report, now)
        given, change = ~np.isnan(values[0]), values - self._reported
        if not (given & (change != 0).any(0)).any():
            return None
        if given[-1] and np.isnan(self._reported[0, -1]) and self.earlier_joules is None:
            self.earlier_joules = max(values[0, -1] - self.totals.energy, 0.0)
        if (fallen := (change < 0).any(0)).any():
            self._diagnostics.note("gn_link_restart", "gn_link restarted: its totals fell", now)
            self._reported[:, ~given] = np.nan
        measured = ~np.isnan(change[0]) & ~fallen.any()
        change = np.where(measured, change, 0.0)
        seconds = inf if self._last_news is None else report.time - self._last_news
        modelled_joules = self._modelled[-1] * measured[-1]
        news = News(seconds, change[0, :-1], change[1, :-1], change[0, -1], modelled_joules)
        # After a restart, as for a first report, the model's account of the gap is kept.
        gap = self._modelled * (given & ~measured)
        covered = np.fmin(gap, values[0])
        self._confirmed += change[0] + covered
        self._assumed += gap - covered
        self._modelled[given] = 0
        self._reported[:, given], self._last_news = values[:, given], report.time
        return news

    def _read(self, report: LinkReport, now: float) -> Array:
        """The report in these totals' columns, with NaN for what is missing or is no total."""
        values, unusable = np.full(self._reported.shape, np.nan), []
        for name, (bits, airtime) in report.nodes.items():
            if name not in self._column and name in self._earlier:  # it has only been left out
                continue
            if name not in self._column:
                self._diagnostics.note(
                    "gn_link_name", f"gn_link has an unknown node {name!r:.60}", now
                )
            elif _is_total(bits) and _is_total(airtime):
                values[:, self._column[name]] = bits, airtime
            else:
                unusable.append(name)
        if report.joules is not None and _is_total(report.joules):
            values[:, -1] = report.joules, 0.0
        elif report.joules is not None:
            unusable.append("the aircraft")
        if unusable:
            text = f"gn_link has a value that is not a number, or is negative, for {unusable[0]}"
            self._diagnostics.note("gn_link_value", text, now)
        missing = min(self._column.keys() - report.nodes.keys(), default=None)
        text = f"gn_link leaves out {missing}; the model stands in for it"
        self._diagnostics.set("gn_link_missing", missing and text)
        return values


def _is_total(value: float) -> bool:
    return isfinite(value) and 0 <= value < LARGEST
