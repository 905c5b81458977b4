"""Hands out each aircraft's nodes and airspace, and nothing else.

It never gives out air within the separation of what another aircraft holds, and an aircraft holds
an area until it has said that it is out. So it may fall silent at any moment.
"""

from collections import Counter
from collections.abc import Set
from dataclasses import replace
from itertools import zip_longest
from math import inf

import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...missions.fleet.airspace import ROUNDING, apart, piece_at
from ...missions.fleet.laps import first_division
from ...missions.fleet.timetable import turns
from ...model.airfield import Airfield
from ...model.scenario import Scenario
from ...model.sector import Sector
from ...model.world import World
from ..problems import Problems
from .findings import Findings, redivided
from .roster import SAY_EVERY, Assignment, Claim, Grant, Roster

SILENT_AFTER = 60.0  # s
FIRST_TURN = 10.0  # s after the first roster
WORTH_A_GRANT = 1.001  # of an area


class Coordinator:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._site = scenario, World.of(scenario)
        self._airfield = Airfield.of(scenario, self._site)
        self.roster: Roster | None = None
        self.problems = Problems()
        self._claims: dict[int, Claim] = {}  # by the aircraft's index
        self._silence: dict[int, float] = {}  # s
        self._now: float | None = None
        self._aims: list[Assignment] = []  # as they will be once everybody has made way
        self._findings: Findings | None = None  # on which the aims rest
        self._divided_at = -inf  # s

    def observe(self, claim: Claim) -> None:
        """Raises ValueError if it is of no aircraft of this fleet."""
        size = self._scenario.fleet_size
        if not 1 <= claim.aircraft <= size or (
            claim.roster and len(claim.roster.assignments) != size
        ):
            raise ValueError(f"uav{claim.aircraft} is of another fleet than this one of {size}")
        self._claims[claim.aircraft - 1] = claim
        if claim.state != "lost" or claim.aircraft - 1 not in self._silence:
            self._silence[claim.aircraft - 1] = 0.0
        if claim.roster and (not self.roster or claim.roster.serial > self.roster.serial):
            self._take_up(claim.roster)

    def step(self, now: float) -> Roster | None:
        """The roster to publish. Raises NoFeasiblePlanError if there can be no first one."""
        # While it was solving, it heard nobody.
        passed = 0.0 if self._now is None else min(max(now - self._now, 0.0), 2 * SAY_EVERY)
        self._now, self._silence = now, {k: s + passed for k, s in self._silence.items()}
        unheard = set(range(self._scenario.fleet_size)) - self._claims.keys()
        quiet = frozenset(k for k, seconds in self._silence.items() if seconds > SILENT_AFTER)
        parked = frozenset(k for k in self._claims if self._is_parked(k, quiet))
        silent = quiet - parked  # one that is parked may well be switched off
        self.problems.set("waiting", _about("waiting for a word from {}", unheard))
        self.problems.set("silent", _about("no word of {}; its airspace stays closed", silent))
        if unheard:  # after a restart, one of them might hold more than the others know
            return self.roster
        roster = self.roster or self._first_roster(now)
        findings = Findings.of(self._site, self._aims, self._claims, silent, parked)
        # What a lap teaches is acted on once a lap. Sorties take their links as they find them.
        by_links = now > self._divided_at + roster.period and self._scenario.data is None
        if not self._findings or findings.differ(self._findings, by_links=by_links):
            self._divide(roster, findings, now)
        self.roster = self._handed_out(roster, parked)
        return self.roster

    def _is_parked(self, aircraft: int, quiet: Set[int]) -> bool:
        """Whether it needs no air at all: it has landed, and takes off only if it gets nodes."""
        if not self.roster or (given := self.roster.assignments[aircraft]).nodes:
            return False
        claim = self._claims[aircraft]
        if claim.state == "landed" and claim.cleared == given.version:
            return True
        # It would start again, but its way has gone to an aircraft that cannot be asked for it.
        shut = [self.roster.assignments[k].held() for k in quiet - {aircraft}]
        return _is_blocked(given.sector, shut, self._scenario.separation)

    def _take_up(self, roster: Roster) -> None:
        """From before a restart. It stands, unless it was half done or things have changed."""
        self.roster, self._aims, self._findings = roster, list(roster.assignments), None
        if roster.is_settled:
            working = tuple(k for k, aim in enumerate(self._aims) if aim.nodes)
            self._findings = replace(Findings.of(self._site, self._aims), working=working)

    def _first_roster(self, now: float) -> Roster:
        site, shares = first_division(self._scenario)
        sectors = [share.sector for share in shares]
        own_turns = self._airfield and turns(site, self._airfield, sectors, now + FIRST_TURN)
        self._aims = [
            Assignment(1, site.only(one.own).names, one.sector, one.eagerness, turn)
            for one, turn in zip_longest(shares, own_turns or ())
        ]
        self._findings, self._divided_at = Findings.of(site, self._aims), now
        return Roster(1, site.period, tuple(self._aims))

    def _divide(self, roster: Roster, findings: Findings, now: float) -> None:
        """Among those that work. A silent aircraft is left with all that it has."""
        may_stay = bool(self._findings and self._findings.working == findings.working)
        self._findings, self._divided_at = findings, now
        for k, given in enumerate(roster.assignments):
            if k in findings.silent:
                self._aims[k] = given
            elif k not in findings.working:
                sector = replace(given.sector, area=given.sector.core)
                self._aims[k] = replace(given, nodes=(), sector=sector)
        site = replace(self._site, period=roster.period)
        try:
            self._aims = redivided(self._scenario, site, self._aims, findings, may_stay=may_stay)
            self.problems.set("division", None)
        except NoFeasiblePlanError as error:
            self.problems.set("division", f"the nodes stay as they are: {error}")

    def _handed_out(self, roster: Roster, parked: frozenset[int]) -> Roster:
        """Each gets as much of its aim as the others have left."""
        given = list(roster.assignments)
        for k, claim in self._claims.items():
            earlier = tuple(grant for grant in given[k].earlier if grant.version >= claim.cleared)
            fetched = self._fetched_by_others(k)
            if (len(earlier), fetched) != (len(given[k].earlier), given[k].fetched):
                given[k] = replace(given[k], earlier=earlier, fetched=fetched)
        for k, aim in enumerate(self._aims):
            if not _is_reached(aim, given[k]):
                others = [each.held() for j, each in enumerate(given) if j != k and j not in parked]
                given[k] = _toward(aim, given[k], others, self._scenario.separation)
        if tuple(given) == roster.assignments:
            return roster
        is_settled = all(map(_is_reached, self._aims, given))
        return Roster(roster.serial + 1, roster.period, tuple(given), is_settled)

    def _fetched_by_others(self, aircraft: int) -> dict[str, float]:
        fetched = Counter[str]()
        for k, claim in self._claims.items():
            fetched.update(claim.fetched if k != aircraft else {})
        return dict(fetched)


def _toward(
    aim: Assignment, given: Assignment, others: list[BaseGeometry], separation: float
) -> Assignment:
    """The next assignment on the way to an aim, or the same if the others have made no room."""
    sector, area = aim.sector, given.sector.area
    if not given.nodes and _is_blocked(sector, others, separation):
        return given  # it was parked, and its gate or its lane is not yet free again
    if (shapely.distance(sector.area, others) < separation).any():
        free = apart(sector.area, others, separation) | sector.core
        sector = replace(sector, area=piece_at(free, shapely.Point(sector.gate)))
        is_on_its_way = _terms(aim) == _terms(given) and aim.sector.area.buffer(0.5).covers(area)
        if is_on_its_way and sector.area.area < WORTH_A_GRANT * area.area:
            return given
    earlier = (*given.earlier, Grant(given.version, area))
    return replace(
        aim, version=given.version + 1, sector=sector, earlier=earlier, fetched=given.fetched
    )


def _is_blocked(sector: Sector, others: list[BaseGeometry], separation: float) -> bool:
    return bool(shapely.dwithin(sector.way_home, others, separation - ROUNDING).any())


def _is_reached(aim: Assignment, given: Assignment) -> bool:
    return _terms(aim) == _terms(given) and aim.sector.area.equals_exact(given.sector.area, 0)


def _terms(assignment: Assignment) -> tuple[tuple[str, ...], float]:
    return assignment.nodes, assignment.eagerness


def _about(text: str, aircraft: Set[int]) -> str | None:
    return text.format(", ".join(f"uav{k + 1}" for k in sorted(aircraft))) if aircraft else None
