"""The fleet's estimates of the links and the wind, and the division that follows from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...missions.fleet.corridors import terminal_area
from ...missions.fleet.division import Division, FixedAirspace, efficiency_of
from ...model.airfield import Airfield
from ...model.job import CollectData, FlyLaps
from ...model.scenario import Scenario
from ...model.values import Array, norm
from ...model.world import World
from ...planning.methods import method_for
from .messages import AircraftReport, Assignment

MUCH_DB = 3.0  # by which a link must have changed
WORTH_A_MOVE = 1.03  # of bit/J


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


def redivided(
    scenario: Scenario,
    site: World,
    aims: Sequence[Assignment],
    estimates: FleetEstimates,
    *,
    may_stay: bool,
) -> list[Assignment]:
    """Return the aims, with new ones for the aircraft at work. Raises NoFeasiblePlanError.

    If the nodes `may_stay` they do, unless a move is worth its cost, and only the load is balanced.
    """
    live, job = estimates.live, scenario.job
    if isinstance(job, CollectData):
        left = job.data_left(estimates.fetched)
        live = live & (left > 0)
        job = CollectData(left[live])
    if not (working := estimates.working[: live.sum()]):
        return list(aims)
    closed = [
        shapely.union_all(
            [aim.held() if k in estimates.silent else aim.sector.area, aim.sector.corridor]
        )
        for k, aim in enumerate(aims)
        if k not in working and k not in estimates.parked
    ]
    airfield = Airfield.of(scenario, forecast := World.of(scenario))
    if airfield and estimates.parked:
        closed.append(terminal_area(forecast, airfield))
    sectors = [aims[k].sector for k in working]
    worlds = [
        replace(site, channel=site.channel.with_gains(gains), wind=estimates.wind).only(live)
        for gains in estimates.gains_db[list(working)].round()
    ]
    division = Division(
        method_for(scenario),
        worlds,
        scenario.separation,
        airfield,
        job,
        FixedAirspace(sectors, closed),
    )
    owner = _owners(
        site, estimates.own[list(working)], [sector.holding_point for sector in sectors]
    )
    present = tuple(tuple(np.flatnonzero(owner[live] == k).tolist()) for k in range(len(working)))
    workloads = division.workloads([present] if all(present) else [])
    if may_stay and isinstance(job, FlyLaps) and all(present):
        kept = division.best([(present, sectors)])
        if kept and WORTH_A_MOVE * efficiency_of(kept) > efficiency_of(workloads):
            workloads = kept
    for k, workload in enumerate(workloads):
        owner[np.flatnonzero(live)[workload.own]] = k
    new = [aim if k in estimates.silent else replace(aim, nodes=()) for k, aim in enumerate(aims)]
    for k, (aircraft, workload) in enumerate(zip(working, workloads, strict=True)):
        nodes = site.only(owner == k).names
        new[aircraft] = replace(
            aims[aircraft],
            nodes=nodes,
            sector=workload.sector,
            throughput_weight=workload.throughput_weight,
        )
    return new


def _owners(site: World, own: Array, holding_points: list[Array]) -> Array:
    """(L,) the row of `own` that has each node; for a node that none has, the nearest."""
    nearest = norm(site.channel.sites[:, None] - np.array(holding_points)).argmin(1)
    return np.asarray(np.where(own.any(0), own.argmax(0), nearest))
