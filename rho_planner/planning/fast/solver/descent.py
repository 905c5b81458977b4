"""Successive convex approximation: minimise a convex quadratic model, search along the answer."""

import numpy as np

from ....model.values import Array
from ...report import StageReport, Step, Termination
from ...window import Deadline
from .banded import backward, factorise, forward
from .free_duration import coupled
from .merit import Derivatives, Iterate, Merit
from .simplex import along_step, multiplier_step

LEAST_DAMPING, MOST_DAMPING = 1e-3, 1e5
BLOCKED = 10  # tolerances: a step that promised more and gained nothing has met a limit


class Descent:
    """The local solver, at work on one route. It can be run a few steps at a time."""

    def __init__(
        self, merit: Merit, points: Array, report: StageReport, multipliers: Array | None = None
    ) -> None:
        self.merit, self._report = merit, report
        self.at = merit.evaluate(points, merit.multipliers if multipliers is None else multipliers)
        self.converged = merit.spline.unknowns == 0
        # With none of the concave curvature the model is safe but slow; with all, it is Newton's.
        self._concave_share = 0.0
        self._damping = LEAST_DAMPING
        self.predicted_gain = 0.0  # of the last step, in full
        self._record(Termination.CONVERGED if self.converged else Termination.STEP_LIMIT)

    @property
    def cost(self) -> float:
        """The merit function's value at the present route."""
        return self.at.cost

    def run(self, steps: int, tolerance: float, deadline: Deadline) -> "Descent":
        """Take so many steps, or fewer if one gains less than the tolerance."""
        for _ in range(steps):
            if self.converged:
                break
            if deadline.passed:
                self._report.termination = Termination.DEADLINE
                break
            before, failure = self.cost, self._step(tolerance)
            if before - self.cost <= tolerance:
                self.converged = not self._tries_again(tolerance)
            ended = Termination.CONVERGED if self.converged else Termination.STEP_LIMIT
            self._record(failure or ended)
        return self

    def _tries_again(self, tolerance: float) -> bool:
        """Whether to go on after a step that gained nothing, since a limit was in its way."""
        was_blocked = self.predicted_gain > BLOCKED * tolerance
        if self.merit.stage.persists and was_blocked and self._damping < MOST_DAMPING:
            self._damping *= 10
            return True
        is_pressed = self.at.penalty > 100 * tolerance
        return bool(self.merit.least_stretch) and is_pressed and self._damping < 100

    def _record(self, termination: Termination) -> None:
        at, merit = self.at, self.merit
        totals = at.dual.bits, at.energy, at.stretch * merit.spline.knots.item(-1)
        self._report.steps.append(Step(at.cost - at.penalty, at.penalty / merit.stiffness, *totals))
        self._report.termination = termination

    def _step(self, tolerance: float) -> Termination | None:
        """Minimise one convex model, and search along the answer. Returns why it could not."""
        layout, derivatives = self.merit.layout, self.merit.derivatives(self.at)
        if (band := self._factorise(derivatives)) is None:
            return Termination.NO_STEP
        forward(band, derivatives.gradient, layout.slots, derivatives.columns)
        side = gradient = derivatives.columns[-1]
        step = np.zeros(len(self.at.dual.multipliers))
        if len(derivatives.columns) > 1:
            gradient, side, step = self._with_multipliers(band, derivatives)
        move = backward(band, side, layout.points)
        return self._search_line(move, step, abs(side.dot(gradient)), tolerance)

    def _with_multipliers(
        self, band: Array, derivatives: Derivatives
    ) -> tuple[Array, Array, Array]:
        """The whitened gradient and right-hand side, and the step of the multipliers.

        The multipliers answer a move of the route, which adds a term of rank L to the model. A free
        duration adds one of rank two. Both are solved by Woodbury's identity.
        """
        dual, layout, solved = self.at.dual, self.merit.layout, derivatives.columns
        bits, gradient, gram = solved[:-1], solved[-1], solved.dot(solved.T)
        weight = derivatives.worth / dual.value

        def answer(slope: Array) -> Array:
            return multiplier_step(gram, weight, dual.curvature, slope, dual.multipliers, dual.rank)

        if not (stretching := derivatives.stretching):
            step = answer(gram[-1, :-1] + weight * dual.excess)
            return gradient, step.dot(bits) + gradient, step
        of_slope = np.zeros((1, layout.length))
        forward(band, stretching.gradient, layout.slots, of_slope)
        of_stretch = bits.sum(0) * stretching.by_data / derivatives.worth
        # Where a slower flight would cost less, bits are worth less than the model can hold.
        gradient = gradient + stretching.slope * of_stretch - bits.sum(0)
        sides = np.array([gradient, of_slope[0], of_stretch])
        steps = np.array([answer(bits @ each) for each in sides])
        answers = sides + steps @ bits
        mix = coupled(answers, sides, stretching.curvature)
        return gradient, mix @ answers, mix @ steps

    def _factorise(self, derivatives: Derivatives) -> Array | None:
        layout, metric = self.merit.layout, self.merit.metric
        for _ in range(20):
            band = np.zeros((layout.length, layout.width))
            if factorise(
                band, derivatives.hessian, layout.slots, self._concave_share, self._damping, metric
            ):
                return band
            self._damping *= 1 if self._concave_share else 10
            self._concave_share = max(0.0, 2 * self._concave_share - 1.02)
        return None

    def _search_line(
        self, move: Array, step: Array, slope: float, tolerance: float
    ) -> Termination | None:
        at = self.at

        def trial(length: float, ceiling: float) -> Iterate:
            points, multipliers = along_step(at.points, move, at.dual.multipliers, step, length)
            return self.merit.evaluate(points, multipliers, ceiling)

        length, self.predicted_gain = 1.0, slope
        while not (best := trial(length, at.cost)).cost <= at.cost - 1e-3 * length * slope:
            length /= 3
            if length < 1e-5 or length * slope < tolerance / 100:
                return Termination.NO_DESCENT if slope > tolerance else None
        if length < 1:
            self._concave_share = max(0.0, 2 * self._concave_share - 1)
            self._damping *= 4
        else:
            self._concave_share = (1 + self._concave_share) / 2
            self._damping = max(self._damping / 3, LEAST_DAMPING)
            while at.cost - best.cost > 0.7 * length * slope and length < 8:
                length *= 2
                if not (longer := trial(length, best.cost)).cost < best.cost:
                    break
                best = longer
        self.at = best
        return None
