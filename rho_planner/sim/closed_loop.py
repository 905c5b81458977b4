"""Planner, aircraft and ground nodes in one process. The clock waits for the solver, so that the
same scenario always gives the same flight."""

import numpy as np

from ..flight import jobs
from ..flight.give_up import GiveUp
from ..flight.jobs import Request
from ..flight.log import FlightLog
from ..flight.loop import FlightLoop
from ..flight.messages import Bulletin, Fix, LinkReport
from ..flight.progress import how_far, laps_to_fly
from ..model.scenario import Scenario
from ..model.world import World
from ..planning.lap import Progress
from ..planning.window import Method
from .aircraft import SimulatedAircraft
from .link import SimulatedLink


class ClosedLoop:
    """Each message passes through a method of its own, where a subclass can spoil it."""

    def __init__(self, scenario: Scenario, method: Method, *, open_loop: bool = False) -> None:
        self.method = method
        self.loop = FlightLoop(scenario, open_loop=open_loop)
        self.aircraft, self.link = SimulatedAircraft(scenario), SimulatedLink(scenario)
        self.log = FlightLog(World.of(scenario))

    @property
    def now(self) -> float:
        return self.aircraft.time

    def fly(self, laps: int | None, progress: Progress | None = None) -> FlightLog:
        """The log, once so many laps have ended or, with a home, it is back for good.

        Without a number it is one lap, or all that a battery allows. Raises NoFeasiblePlanError.
        """
        give_up, loop = GiveUp(self.now), self.loop
        loop.laps_wanted = laps = laps_to_fly(loop.scenario, laps)
        while (
            not (loop.has_landed if loop.airfield else loop.laps.ended >= (laps or 1))
            or loop.needs_another_sortie
        ):
            if loop.needs_another_sortie:
                loop.replan()
            self.step()
            no_plan = loop.problems.at(self.now).get("no_plan")
            give_up.check(
                no_plan,
                self.now,
                at_once=len(loop.landings) == 1 and not loop.laps.ended and loop.has_landed,
            )
            if progress:
                progress(
                    *how_far(
                        loop.scenario,
                        laps,
                        loop.laps.progress,
                        loop.data_left().sum(),
                        loop.battery_left(),
                    )
                )
        for _ in range(3):  # until the report that covers the lap's last moment
            self.step()
        return self.log

    def step(self) -> None:
        fix, estimate = self.aircraft.fix, self.aircraft.wind_estimate
        self.link.wind = wind = np.array([estimate.real, estimate.imag])
        self.log.add_fix(fix)
        self.log.add_wind(fix.time, wind)
        self.send_fix(fix)
        self.loop.observe_wind(fix.time, wind, self.now)
        if report := self.link.observe(fix):
            self.log.add_report(report)
            self.send_report(report)
        if request := self.loop.step(self.now):
            self.solve(request)
        for bulletin in self.loop.bulletins(self.now):
            self.publish(bulletin)
        self.log.set_lap(self.loop.laps.current, self.loop.laps.changed_at)
        self.log.landings = self.loop.landings
        self.log.missed_handovers = self.loop.timing.missed_handovers
        self.aircraft.step()

    def send_fix(self, fix: Fix) -> None:
        self.loop.observe_fix(fix, self.now)

    def send_report(self, report: LinkReport) -> None:
        self.loop.observe_link(report, self.now)

    def solve(self, request: Request) -> None:
        answer = jobs.run(request.job, self.method)
        self.loop.deliver(request, answer, self.now)
        if not isinstance(request.job, jobs.Join):
            self.log.window_seconds.append(answer.seconds)

    def publish(self, bulletin: Bulletin) -> None:
        self.aircraft.routes.add(bulletin.plan)
        self.link.follow(bulletin.schedule)
        self.log.add_schedule(bulletin.schedule)
