"""A hundred laps with a new random fault every minute or two."""

import gc
from pathlib import Path
from typing import Any
from unittest.mock import Mock

import numpy as np
import psutil

from rho_planner import load_scenario
from rho_planner.flight import commands
from rho_planner.flight.loop import Request
from rho_planner.flight.messages import Fix, LinkReport, NodeTotals, PublishedPlan
from rho_planner.flight.tasks.answers import Answer
from rho_planner.flight.tasks.request import run as run_task
from rho_planner.planning.methods import ready_method
from rho_planner.sim.closed_loop import ClosedLoop

from . import report

LAPS = 100
FAULTS = (
    "none",
    "odom stops",
    "odom NaN",
    "reports stop",
    "reports lost",
    "reports NaN",
    "reports restart",
    "solver raises",
    "push",
    "replan",
)


class NoLog:
    """A log grows by design, and would hide a leak in the planner."""

    def __getattr__(self, name: str) -> Any:
        return lambda *_: None


class Soak(ClosedLoop):
    def __init__(self) -> None:
        self.rng = np.random.default_rng(0)
        starts = self.rng.uniform(0, 280 * LAPS, 30)
        outages = [
            {"node": f"gn{1 + k % 5}", "start": start, "end": start + 200}
            for k, start in enumerate(starts)
        ]
        truth = {"wind": {"east": 3}, "gust": 1, "rician_k_db": 8, "outages": outages}
        super().__init__(load_scenario(period=280, simulation=truth), ready_method())
        self.log = NoLog()
        self.loop.timing.clock_rate = 1  # answers take their real time, and must meet deadlines
        self.fault, self.until, self.faults = "none", 60.0, 0
        self.sent_plans = self.uncovered = 0
        self.answers: list[tuple[float, Request, Answer]] = []
        self.zero: LinkReport | None = None

    def step(self) -> None:
        if self.now > self.until:
            self.fault, self.until = self.rng.choice(FAULTS), self.now + self.rng.uniform(60, 120)
            self.faults += self.fault != "none"
            self.zero = None
            if self.fault == "push":
                self.aircraft.position += complex(*self.rng.normal(0, 80, 2))
            if self.fault == "replan":
                commands.replan(self.loop)
        while self.answers and self.answers[0][0] <= self.now:
            self.loop.deliver(*self.answers.pop(0)[1:], self.now)
        super().step()
        route = self.aircraft.routes.at(self.now)
        self.uncovered += self.now > 10 and (route is None or route.end_time < self.now)

    def send_fix(self, fix: Fix) -> None:
        if self.fault != "odom stops":
            super().send_fix(
                fix._replace(position=fix.position * np.nan) if self.fault == "odom NaN" else fix
            )

    def send_report(self, given: LinkReport) -> None:
        if self.fault == "reports NaN":
            given = given._replace(nodes=given.nodes | {"gn2": NodeTotals(np.nan, np.nan)})
        if self.fault == "reports restart":
            zero = self.zero = self.zero or given
            given = given._replace(
                nodes={
                    name: NodeTotals(*np.subtract(now, zero.nodes[name]))
                    for name, now in given.nodes.items()
                }
            )
        if self.fault != "reports stop" and (
            self.fault != "reports lost" or self.rng.random() < 0.5
        ):
            super().send_report(given)

    def solve(self, request: Request) -> None:
        method = (
            Mock(**{"solve.side_effect": RuntimeError})
            if self.fault == "solver raises"
            else self.method
        )
        answer = run_task(request.task, method, request.budget)
        self.answers.append((self.now + answer.seconds, request, answer))

    def publish(self, published: PublishedPlan) -> None:
        self.sent_plans += 1
        super().publish(published)


def run(reference: Path | None) -> None:
    soak, rows = Soak(), []
    for laps in (10, 40, 70, LAPS):
        soak.fly(laps)
        gc.collect()
        megabytes = psutil.Process().memory_info().rss / 2**20
        rows.append(
            [
                laps,
                soak.faults,
                soak.sent_plans,
                soak.loop.timing.missed_handovers,
                f"{soak.uncovered / 10:g}",
                f"{megabytes:.1f}",
            ]
        )
    header = (
        "Laps",
        "Faults",
        "Plans published",
        "Missed handovers",
        "Without a plan (s)",
        "Memory (MB)",
    )
    report.table("soak", header, rows)
