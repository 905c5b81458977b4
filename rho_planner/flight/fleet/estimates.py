"""The fleet's estimates of the links and the wind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.values import Array
from ...model.world import World
from .messages import AircraftReport, Assignment

MUCH_DB = 3.0  # by which a link must have changed


@dataclass(frozen=True, eq=False)
class FleetEstimates:
    """Who is at work, and what the aircraft together know of the links and the wind."""

    working: tuple[int, ...]  # the aircraft's indices
    silent: frozenset[int]
    parked: frozenset[int]
    own: Array  # (K, L) true where a working aircraft has a node
    gains_db: Array  # (K, L): as each has heard a node, or else as the others have
    live: Array  # (L,) false for a node that does not answer
    fetched: Array  # (L,) bits
    wind: Array  # m/s

    @classmethod
    def of(
        cls,
        site: World,
        aims: Sequence[Assignment],
        reports: dict[int, AircraftReport] | None = None,
        silent: frozenset[int] = frozenset(),
        parked: frozenset[int] = frozenset(),
    ) -> "FleetEstimates":
        """Combine the reports.

        An aircraft with none is taken to be at work, and to know nothing.
        """
        size, names = len(aims), site.names
        gains, unanswered = np.full((size, len(names)), np.nan), np.zeros((size, len(names)), bool)
        fetched, at_home = np.zeros(len(names)), set()
        for k, report in (reports := reports or {}).items():
            gains[k] = [report.gains_db.get(name, np.nan) for name in names]
            unanswered[k] = np.isin(names, report.silent)
            fetched += [report.fetched.get(name, 0.0) for name in names]
            at_home |= {k} if report.state in ("homebound", "landed") else set()
        working = tuple(k for k in range(size) if k not in silent | parked | at_home)
        own = np.array([np.isin(names, aim.nodes) & (k in working) for k, aim in enumerate(aims)])
        heard = ~np.isnan(gains) & ~unanswered
        by_others = np.where(heard, gains, 0).sum(0) / np.maximum(heard.sum(0), 1)
        live = (heard & own).any(0) | ~unanswered.any(0)
        wind = np.mean([np.array(c.wind) for c in reports.values() if c.wind] or [site.wind], 0)
        gains = np.where(heard, gains, by_others)
        return cls(working, silent, parked, own, gains, live | ~live.any(), fetched, wind)

    def differ(self, old: "FleetEstimates", *, by_links: bool) -> bool:
        """Return whether other aircraft are at work or, if that is asked, the links differ much."""
        if (self.working, self.silent, self.parked) != (old.working, old.silent, old.parked):
            return True
        moved = (abs(self.gains_db - old.gains_db) > MUCH_DB) & self.own & self.live
        return by_links and bool(moved.any() or (self.live != old.live).any())
