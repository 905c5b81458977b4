"""Hands out each aircraft's nodes and airspace, and nothing else.

It never gives out air within the separation of what another aircraft holds, and an aircraft holds
an area until it has said that it is out. So it may fall silent at any moment.
"""

from collections import Counter
from collections.abc import Set
from dataclasses import replace
from math import inf

import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...missions.fleet.airspace import ROUNDING, apart, piece_at
from ...model.airfield import Airfield
from ...model.changes import check_change
from ...model.job import FlyLaps
from ...model.scenario import Scenario
from ...model.sector import Sector
from ...model.world import World
from ..diagnostics import Diagnostics
from ..tasks.answers import Failed, SolverFault
from .estimates import FleetEstimates
from .messages import SAY_EVERY, AircraftReport, Assignment, FleetState, Grant, check_corridors
from .tasks import DivideAgain, Divided, DivideSite, DivisionRequest

SILENT_AFTER = 60.0  # s
FIRST_RESERVATION = 10.0  # s after the first fleet state
WORTH_A_GRANT = 1.001  # of an area


class Coordinator:
    """Divides the site among the aircraft, and again when one leaves or the links change."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._site = scenario, World.of(scenario)
        self.fleet_state: FleetState | None = None
        self.diagnostics = Diagnostics()
        self._reports: dict[int, AircraftReport] = {}  # by the aircraft's index
        self._silence: dict[int, float] = {}  # s
        self._now: float | None = None
        self._aims: list[Assignment] = []  # as they will be once everybody has made way
        self._estimates: FleetEstimates | None = None  # on which the aims rest
        self._divided_at = -inf  # s
        self._request: DivisionRequest | None = None  # the one that is out

    @property
    def is_solving(self) -> bool:
        """Whether it waits for the answer to a request."""
        return self._request is not None

    def check_scenario(self, scenario: Scenario) -> None:
        """Raise BadInputError or NoFeasiblePlanError unless the fleet can go on in a scenario."""
        check_change(self._scenario, scenario)
        Airfield.of(scenario, site := World.of(scenario))
        if self.fleet_state:
            check_corridors(self.fleet_state, self._site, site)

    def set_scenario(self, scenario: Scenario) -> None:
        """Divide the nodes again, for a site whose nodes or zones have changed."""
        self._scenario, self._site = scenario, World.of(scenario)
        self._request = self._estimates = None

    def observe(self, report: AircraftReport) -> None:
        """Take in a planner's report. Raises ValueError if it is of no aircraft of this fleet."""
        size = self._scenario.fleet_size
        if not 1 <= report.aircraft <= size or (
            report.fleet_state and len(report.fleet_state.assignments) != size
        ):
            raise ValueError(f"uav{report.aircraft} is of another fleet than this one of {size}")
        self._reports[report.aircraft - 1] = report
        if report.state != "lost" or report.aircraft - 1 not in self._silence:
            self._silence[report.aircraft - 1] = 0.0
        if report.fleet_state and (
            not self.fleet_state or report.fleet_state.serial > self.fleet_state.serial
        ):
            self._take_up(report.fleet_state)

    def step(self, now: float) -> DivisionRequest | None:
        """Bring `fleet_state` up to date, or return a request for a division. Only one is out."""
        # Over a leap of the clock, it heard nobody.
        passed = 0.0 if self._now is None else min(max(now - self._now, 0.0), 2 * SAY_EVERY)
        self._now, self._silence = now, {k: s + passed for k, s in self._silence.items()}
        unheard = set(range(self._scenario.fleet_size)) - self._reports.keys()
        quiet = frozenset(k for k, seconds in self._silence.items() if seconds > SILENT_AFTER)
        parked = frozenset(k for k in self._reports if self._is_parked(k, quiet))
        silent = quiet - parked  # one that is parked may well be switched off
        self.diagnostics.set("waiting", _about("waiting for a word from {}", unheard))
        self.diagnostics.set("silent", _about("no word of {}; its airspace stays closed", silent))
        # After a restart, one that is unheard might hold more than the others know.
        if unheard or self._request:
            return None
        if not (fleet_state := self.fleet_state):
            return self._request_for(DivideSite(self._scenario))
        estimates = FleetEstimates.of(self._site, self._aims, self._reports, silent, parked)
        # What a lap teaches is acted on once a lap. Sorties take their links as they find them.
        by_links = now > self._divided_at + fleet_state.period and isinstance(
            self._scenario.job, FlyLaps
        )
        if not self._estimates or estimates.differ(self._estimates, by_links=by_links):
            return self._divide(fleet_state, estimates, now)
        self.fleet_state = self._handed_out(fleet_state, parked)
        return None

    def deliver(self, request: DivisionRequest, answer: Divided | Failed, now: float) -> None:
        """Take in an answer. Raises NoFeasiblePlanError if there is no first division."""
        if request is not self._request:
            return
        self._request = None
        if isinstance(answer, Divided):
            self._aims = list(answer.aims)
            self.fleet_state = self.fleet_state or self._first_state(answer, now)
        elif isinstance(answer, SolverFault):
            self._estimates = None  # so that it tries again
        elif not self.fleet_state:
            raise NoFeasiblePlanError(answer.reason)
        has_failed = isinstance(answer, Failed)
        self.diagnostics.set(
            "division", f"the nodes stay as they are: {answer}" if has_failed else None
        )

    def _is_parked(self, aircraft: int, quiet: Set[int]) -> bool:
        """Whether it needs no air at all: it has landed, and takes off only if it gets nodes."""
        if not self.fleet_state or (given := self.fleet_state.assignments[aircraft]).nodes:
            return False
        report = self._reports[aircraft]
        if report.state == "landed" and report.cleared == given.version:
            return True
        # It would start again, but its way has gone to an aircraft that cannot be asked for it.
        shut = [self.fleet_state.assignments[k].held() for k in quiet - {aircraft}]
        return _is_blocked(given.sector, shut, self._scenario.separation)

    def _take_up(self, fleet_state: FleetState) -> None:
        """From before a restart. It stands, unless it was half done or things have changed."""
        self._request = None
        self.fleet_state, self._aims, self._estimates = (
            fleet_state,
            list(fleet_state.assignments),
            None,
        )
        if fleet_state.is_settled:
            working = tuple(k for k, aim in enumerate(self._aims) if aim.nodes)
            self._estimates = replace(FleetEstimates.of(self._site, self._aims), working=working)
        if {name for aim in self._aims for name in aim.nodes} - set(self._site.names):
            self._estimates = None

    def _request_for(self, task: DivideSite | DivideAgain) -> DivisionRequest:
        self._request = DivisionRequest(task)
        return self._request

    def _first_state(self, divided: Divided, now: float) -> FleetState:
        first = now + FIRST_RESERVATION
        self._aims = [
            replace(aim, reservation=own and own._replace(first=own.first + first))
            for aim in divided.aims
            for own in [aim.reservation]
        ]
        self._estimates, self._divided_at = FleetEstimates.of(self._site, self._aims), now
        return FleetState(1, divided.period, tuple(self._aims))

    def _divide(
        self, fleet_state: FleetState, estimates: FleetEstimates, now: float
    ) -> DivisionRequest:
        """Among those that work. A silent aircraft is left with all that it has."""
        may_stay = bool(self._estimates and self._estimates.working == estimates.working)
        self._estimates, self._divided_at = estimates, now
        for k, given in enumerate(fleet_state.assignments):
            if k in estimates.silent:
                self._aims[k] = given
            elif k not in estimates.working:
                sector = replace(given.sector, area=given.sector.holding_area)
                self._aims[k] = replace(given, nodes=(), sector=sector)
        self._aims = [self._of_present_nodes(aim) for aim in self._aims]
        site = replace(self._site, period=fleet_state.period)
        task = DivideAgain(self._scenario, site, tuple(self._aims), estimates, may_stay)
        return self._request_for(task)

    def _of_present_nodes(self, assignment: Assignment) -> Assignment:
        nodes = tuple(name for name in assignment.nodes if name in self._site.names)
        return assignment if nodes == assignment.nodes else replace(assignment, nodes=nodes)

    def _handed_out(self, fleet_state: FleetState, parked: frozenset[int]) -> FleetState:
        """Each gets as much of its aim as the others have left."""
        given = [self._of_present_nodes(each) for each in fleet_state.assignments]
        for k, report in self._reports.items():
            earlier = tuple(grant for grant in given[k].earlier if grant.version >= report.cleared)
            fetched = self._fetched_by_others(k)
            if (len(earlier), fetched) != (len(given[k].earlier), given[k].fetched):
                given[k] = replace(given[k], earlier=earlier, fetched=fetched)
        for k, aim in enumerate(self._aims):
            if not _is_reached(aim, given[k]):
                others = [each.held() for j, each in enumerate(given) if j != k and j not in parked]
                given[k] = _toward(aim, given[k], others, self._scenario.separation)
        if tuple(given) == fleet_state.assignments:
            return fleet_state
        is_settled = all(map(_is_reached, self._aims, given))
        return FleetState(fleet_state.serial + 1, fleet_state.period, tuple(given), is_settled)

    def _fetched_by_others(self, aircraft: int) -> dict[str, float]:
        fetched = Counter[str]()
        for k, report in self._reports.items():
            fetched.update(report.fetched if k != aircraft else {})
        return dict(fetched)


def _toward(
    aim: Assignment, given: Assignment, others: list[BaseGeometry], separation: float
) -> Assignment:
    """The next assignment on the way to an aim, or the same if the others have made no room."""
    sector, area = aim.sector, given.sector.area
    if not given.nodes and _is_blocked(sector, others, separation):
        return given  # it was parked, and its holding area or its corridor is not yet free again
    if (shapely.distance(sector.area, others) < separation).any():
        free = apart(sector.area, others, separation) | sector.holding_area
        sector = replace(sector, area=piece_at(free, shapely.Point(sector.holding_point)))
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
    return assignment.nodes, assignment.throughput_weight


def _about(text: str, aircraft: Set[int]) -> str | None:
    return text.format(", ".join(f"uav{k + 1}" for k in sorted(aircraft))) if aircraft else None
