"""The aircraft's state: which fixes to believe, and where it will be at a handover."""

import cmath
from math import exp

import numpy as np

from ...model.plan import State
from ...model.values import Array, flat, norm
from ...model.world import World
from ..diagnostics import Diagnostics
from ..messages import Fix, PublishedPlan
from ..plan_queue import PlanQueue

LOST = 5.0  # s since the last fix
OFF_PATH = 40.0  # m
SETTLING = 6.0  # s in which the tracker takes out most of a small error
CLOSING = 6.0  # m/s, about, at which it takes out a large one


class StateEstimator:
    """Keeps the last good fix, and predicts from it and the published plans."""

    def __init__(self, diagnostics: Diagnostics, sent_plans: PlanQueue[PublishedPlan]) -> None:
        self._diagnostics, self._sent_plans = diagnostics, sent_plans
        self.fix: Fix | None = None
        self.acceleration = np.zeros(2)

    def observe(self, fix: Fix, now: float, skew: float) -> bool:
        """Take in a fix, and return whether it was believed. Its stamp may be `skew` s ahead."""
        last, fault = self.fix, None
        if not np.isfinite([fix.time, *fix.position, *fix.velocity]).all():
            fault = "odom holds NaN or infinite values"
        elif abs(fix.position).max() > 1e9 or abs(fix.velocity).max() > 1e4:
            fault = "odom holds an impossible position or speed"
        elif fix.time > now + skew:
            fault = f"odom is stamped {fix.time - now:.1f} s in the future; check use_sim_time"
        elif last and fix.time < last.time:
            fault = "odom arrived out of order"
        if fault:
            self._diagnostics.note("odom_rejected", fault, now)
        if fault or (last and fix.time == last.time):
            return False
        if last is None:
            self.acceleration = np.zeros(len(fix.position))
        elif (step := fix.time - last.time) < LOST:
            change = (fix.velocity - last.velocity) / step - self.acceleration
            self.acceleration = self.acceleration + (1 - exp(-step / 0.3)) * change
        self.fix = fix
        return True

    def is_current(self, now: float) -> bool:
        """Return whether there is a recent fix."""
        return self.fix is not None and now - self.fix.time < LOST

    def check(self, now: float, world: World, skew: float) -> None:
        """Report a fix that is missing, late or outside the speed limits."""
        if self.fix is None:
            self._diagnostics.set("odom", "waiting for odom")
            return
        age, text = now - self.fix.time, None
        if age > LOST:
            text = f"odom stopped or is late by {age:.0f} s; the plan stands in for it"
        elif age > skew:
            text = f"odom is late by {age:.1f} s"
        self._diagnostics.set("odom", text)
        airspeed, aircraft = float(world.airspeed(self.fix.velocity)), world.aircraft
        if age < LOST and not 0.9 * aircraft.min_speed <= airspeed <= 1.1 * aircraft.max_speed:
            text = f"odom gives an airspeed of {airspeed:.1f} m/s, outside the speed limits"
            self._diagnostics.note("airspeed", text, now)

    def error(self, now: float) -> State | None:
        """Return the last fix less the plan at that time; None if either is missing."""
        if self.fix is None or not self.is_current(now):
            return None
        published = self._sent_plans.at(self.fix.time)
        if published is None or self.fix.time > published.plan.end_time:
            return None
        planned = published.plan.at(self.fix.time)
        return State(self.fix.position - planned.position, self.fix.velocity - planned.velocity)

    def distance_off_path(self, now: float) -> float:
        """Return the distance, in m, from the last fix to the plan; 0 if either is missing."""
        error = self.error(now)
        return float(norm(error.position)) if error else 0.0

    def predict(self, time: float, now: float) -> State | None:
        """Return the state at a time: on the plan with the error fading, or in its present turn."""
        published, error = self._sent_plans.at(time), self.error(now)
        planned = published.plan.at(time) if published and time <= published.plan.end_time else None
        if self.fix is None or not self.is_current(now) or (planned and not error):
            return planned
        ahead = time - self.fix.time
        if planned and error:
            distance = float(norm(error.position))
            if distance < OFF_PATH or ahead > SETTLING:
                left = max(exp(-ahead / SETTLING), 1 - CLOSING * ahead / max(distance, 1e-9))
                position = planned.position + left * error.position
                return State(position, planned.velocity + exp(-ahead / 2) * error.velocity)
        return _in_steady_turn(self.fix, self.acceleration, ahead)


def _in_steady_turn(fix: Fix, acceleration: Array, seconds: float) -> State:
    velocity = complex(*flat(fix.velocity))
    rate = (complex(*flat(acceleration)) / velocity).imag if abs(velocity) > 1 else 0.0
    half_turn = cmath.exp(0.5j * rate * seconds)
    moved = velocity * seconds * half_turn * float(np.sinc(rate * seconds / (2 * np.pi)))
    turned = velocity * half_turn**2
    climb = fix.velocity[2:]
    position = fix.position + np.array([moved.real, moved.imag, *climb * seconds])
    return State(position, np.array([turned.real, turned.imag, *climb]))
