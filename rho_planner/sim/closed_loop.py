"""Planner, aircraft and ground nodes in one process, so that a flight is repeatable."""

import numpy as np

from ..flight import commands
from ..flight.log import FlightLog
from ..flight.loop import FlightLoop
from ..flight.messages import Fix, LinkReport, PublishedPlan
from ..flight.no_plan_timeout import NoPlanTimeout
from ..flight.progress import how_far, laps_to_fly
from ..flight.tasks.laps import JoinLap
from ..flight.tasks.request import Request, run
from ..model.scenario import Scenario
from ..model.values import Array
from ..model.world import World
from ..planning.window import Method, ProgressCallback
from .aircraft import SimulatedAircraft
from .link import SimulatedLink


def sense(
    aircraft: SimulatedAircraft, link: SimulatedLink, log: FlightLog
) -> tuple[Fix, Array, LinkReport | None]:
    """Log and return the aircraft's fix, its estimate of the wind, and any report that is due."""
    fix, estimate = aircraft.fix, aircraft.wind_estimate
    link.wind = wind = np.array([estimate.real, estimate.imag])
    log.add_fix(fix)
    log.add_wind(fix.time, wind)
    if report := link.observe(fix):
        log.add_report(report)
    return fix, wind, report


class ClosedLoop:
    """One aircraft's simulation, whose clock waits for the solver.

    Each message passes through a method of its own, where a subclass can spoil it.
    """

    def __init__(
        self, scenario: Scenario, method: Method, *, open_loop: bool = False, aircraft: int = 0
    ) -> None:
        """In a fleet, `aircraft` is this one's number, from 1."""
        self.method, self.number = method, aircraft
        self.loop = FlightLoop(scenario, open_loop=open_loop, aircraft=aircraft)
        self.aircraft = SimulatedAircraft(scenario, number=aircraft)
        self.link = SimulatedLink(scenario, aircraft)
        self.log, self._no_plan_timeout = FlightLog(World.of(scenario)), NoPlanTimeout()
        self._has_fetched = False

    @property
    def now(self) -> float:
        """The simulated time, in s."""
        return self.aircraft.time

    @property
    def is_over(self) -> bool:
        """Whether the laps that are wanted have ended or, with a home, it is back for good."""
        loop = self.loop
        if loop.orders.airfield:
            return loop.has_landed and not loop.needs_another_sortie
        return loop.progress.laps.ended >= (loop.progress.laps_wanted or 1)

    def fly(self, laps: int | None, progress: ProgressCallback | None = None) -> FlightLog:
        """Run until the flight is over, and return its log. Raises NoFeasiblePlanError."""
        self.want(laps)
        while not self.is_over:
            self.step()
            self.watch()
            if progress:
                progress(*self.how_far())
        for _ in range(3):  # until the report that covers the lap's last moment
            self.step()
        return self.log

    def want(self, laps: int | None) -> None:
        """Set the number of laps. Without one it is one lap, or all that a battery allows."""
        self.loop.progress.laps_wanted = laps_to_fly(self.loop.orders.scenario, laps)
        self._no_plan_timeout = NoPlanTimeout(self.now)

    def watch(self) -> None:
        """Do as a crew would: put in a full battery, or give up. Raises NoFeasiblePlanError."""
        loop = self.loop
        has_turned_back = (
            len(loop.progress.landings) == 1 and not loop.progress.laps.ended and loop.has_landed
        )
        # One that has flown a sortie goes home without a plan for the next, and keeps what it has.
        self._has_fetched |= loop.progress.deferred is not None
        is_moot = self._has_fetched or (loop.has_landed and not has_turned_back)
        failure = None if is_moot else loop.outbox.failure
        no_plan = failure.reason if failure else None
        self._no_plan_timeout.check(no_plan, self.now, at_once=has_turned_back)
        if loop.needs_another_sortie:
            commands.replan(loop)

    def how_far(self) -> tuple[float, float]:
        """Return how much of the run is done, and of how much."""
        loop = self.loop
        figures = loop.progress.laps.progress, loop.data_left().sum(), loop.budget.battery_left()
        return how_far(loop.orders.scenario, loop.progress.laps_wanted, *figures)

    def step(self) -> None:
        """Advance everything by one time step."""
        if self.aircraft.is_flying:
            self._sense()
        elif clearance := self.loop.orders.member and self.loop.orders.member.clearance:
            self.aircraft.clear(clearance)
        if request := self.loop.step(self.now):
            self.solve(request)
        for published in self.loop.due_plans(self.now):
            self.publish(published)
        laps = self.loop.progress.laps
        self.log.set_lap(laps.current, laps.changed_at, laps.ended)
        self.log.landings = self.loop.progress.landings
        self.log.missed_handovers = self.loop.timing.missed_handovers
        self.aircraft.step()

    def _sense(self) -> None:
        fix, wind, report = sense(self.aircraft, self.link, self.log)
        self.send_fix(fix)
        self.loop.observe_wind(fix.time, wind, self.now)
        if report:
            self.send_report(report)

    def send_fix(self, fix: Fix) -> None:
        """Pass a fix from the aircraft to the planner."""
        self.loop.observe_fix(fix, self.now)

    def send_report(self, report: LinkReport) -> None:
        """Pass a report from the nodes to the planner."""
        self.loop.observe_link(report, self.now)

    def solve(self, request: Request) -> None:
        """Run a request, and pass its answer to the planner."""
        answer = run(request.task, self.method)
        self.loop.deliver(request, answer, self.now)
        if not isinstance(request.task, JoinLap):
            self.log.window_seconds.append(answer.seconds)

    def publish(self, published: PublishedPlan) -> None:
        """Pass a plan from the planner to the aircraft and the nodes."""
        self.aircraft.routes.add(published.plan)
        self.link.follow(published.schedule)
        self.log.add_schedule(published.schedule)
