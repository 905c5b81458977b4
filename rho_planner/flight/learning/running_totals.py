"""The bits and joules so far: as measured, with the model standing in since the last report."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from ...model.values import Array
from ...model.world import Totals
from ..diagnostics import Diagnostics
from ..messages import LinkReport

QUIET = 3.0  # s without news
LARGEST = 1e30


class News(NamedTuple):
    """What a report adds to the one before it."""

    seconds: float
    bits: Array
    airtime: Array
    joules: float
    modelled_joules: float


class RunningTotals:
    """Each node's bits and the joules, which survive gaps and restarts of the reports."""

    def __init__(self, names: Sequence[str], diagnostics: Diagnostics) -> None:
        self._diagnostics, self.names = diagnostics, tuple[str, ...]()
        self._by_name: dict[str, float] = {}  # bits at the last rebase, of former nodes too
        # The nodes' bits, then the joules.
        self._confirmed = self._modelled = np.zeros(1)
        self.rebase(names)

    def rebase(self, names: Sequence[str]) -> None:
        """Keep the totals, for these nodes, and take the next report as a first one."""
        before = self.totals
        self._by_name.update(zip(self.names, before.bits.tolist(), strict=True))
        self.names, self._column = tuple(names), {name: k for k, name in enumerate(names)}
        bits = [self._by_name.get(name, 0.0) for name in names]
        self._confirmed, self._modelled = np.append(bits, before.energy), np.zeros(len(names) + 1)
        self._reported = np.full((2, len(names) + 1), np.nan)  # running totals; airtime
        self._last_news: float | None = None

    @property
    def totals(self) -> Totals:
        """Each node's bits, (L,), and the joules, since the mission began."""
        sums = self._confirmed + self._modelled
        return Totals(sums[:-1], float(sums[-1]))

    def is_listening(self, now: float) -> bool:
        """Return whether reports are coming."""
        return self._last_news is not None and now - self._last_news < QUIET

    def model(self, bits: Array, joules: float) -> None:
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
        if (fallen := (change < 0).any(0)).any():
            self._diagnostics.note("gn_link_restart", "gn_link restarted: its totals fell", now)
            self._reported[:, ~given] = np.nan
        # After a restart, as for a first report, the model's account of the gap is kept.
        measured = ~np.isnan(change[0]) & ~fallen.any()
        change = np.where(measured, change, 0.0)
        seconds = report.time - (report.time if self._last_news is None else self._last_news)
        modelled_joules = self._modelled[-1] * measured[-1]
        news = News(seconds, change[0, :-1], change[1, :-1], change[0, -1], modelled_joules)
        self._confirmed += np.where(measured, change[0], self._modelled * given)
        self._modelled[given] = 0
        self._reported[:, given], self._last_news = values[:, given], report.time
        return news

    def _read(self, report: LinkReport, now: float) -> Array:
        """The report in these totals' columns, with NaN for what is missing or is no total."""
        values, unusable = np.full(self._reported.shape, np.nan), []
        for name, (bits, airtime) in report.nodes.items():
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
        if missing := self._column.keys() - report.nodes.keys():
            text = f"gn_link leaves out {min(missing)}; the model stands in for it"
            self._diagnostics.note("gn_link_missing", text, now)
        return values


def _is_total(value: float) -> bool:
    return isfinite(value) and 0 <= value < LARGEST
