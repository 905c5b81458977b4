"""Successive convex approximation: minimise a convex quadratic model, search along the answer."""

import numpy as np

from ....model.values import Array
from ...window import Deadline
from .banded import backward, factorise, forward
from .free_duration import coupled
from .merit import Derivatives, Iterate, Merit
from .simplex import along_step, multiplier_step

LEAST_DAMPING = 1e-3


class Descent:
    """One route on its way downhill. It can be run a few steps at a time."""

    def __init__(self, merit: Merit, points: Array, multipliers: Array | None = None) -> None:
        self.merit = merit
        self.at = merit.evaluate(points, merit.multipliers if multipliers is None else multipliers)
        self.converged = merit.spline.unknowns == 0
        # With none of the concave curvature the model is safe but slow; with all, it is Newton's.
        self._concave_share = 0.0
        self._damping = LEAST_DAMPING * merit.stage.damping

    @property
    def cost(self) -> float:
        return self.at.cost

    def run(self, steps: int, tolerance: float, deadline: Deadline) -> "Descent":
        for _ in range(steps):
            if self.converged or deadline.passed:
                break
            before = self.cost
            self.step(tolerance)
            # With a free duration, a step that a limit cuts short says little about the next.
            is_stuck = (
                self.merit.least_stretch
                and self._damping < 100
                and self.at.penalty > 100 * tolerance
            )
            self.converged = not (before - self.cost > tolerance or is_stuck)
        return self

    def step(self, tolerance: float) -> None:
        """One convex model of (P-k), in route and prices together, and a search along it."""
        at, layout = self.at, self.merit.layout
        derivatives, dual = self.merit.derivatives(at), at.dual
        if (band := self._factorise(derivatives)) is None:
            return
        # The prices answer a move of the route, which adds a term of rank L: Woodbury's identity.
        solved, weight = derivatives.columns, derivatives.worth / dual.value
        forward(band, derivatives.gradient, layout.slots, solved)
        bits, gradient, gram = solved[:-1], solved[-1], solved.dot(solved.T)

        def answer(slope: Array) -> Array:
            return multiplier_step(gram, weight, dual.curvature, slope, dual.multipliers, dual.rank)

        if stretching := derivatives.stretching:  # so does a free duration, with one of rank two
            of_slope = np.zeros((1, layout.length))
            forward(band, stretching.gradient, layout.slots, of_slope)
            of_stretch = bits.sum(0) * stretching.by_data / derivatives.worth
            # Where a slower flight would cost less, bits are worth less than the model can hold.
            gradient = gradient + stretching.slope * of_stretch - bits.sum(0)
            sides = np.array([gradient, of_slope[0], of_stretch])
            steps = np.array([answer(bits @ each) for each in sides])
            answers = sides + steps @ bits
            mix = coupled(answers, sides, stretching.curvature)
            side, step = mix @ answers, mix @ steps
        else:
            step = answer(gram[-1, :-1] + weight * dual.excess)
            side = step.dot(bits) + gradient
        move = backward(band, side, layout.points)
        self._search_line(move, step, abs(side.dot(gradient)), tolerance)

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

    def _search_line(self, move: Array, step: Array, slope: float, tolerance: float) -> None:
        at = self.at

        def trial(length: float, ceiling: float) -> Iterate:
            points, multipliers = along_step(at.points, move, at.dual.multipliers, step, length)
            return self.merit.evaluate(points, multipliers, ceiling)

        length = 1.0
        while not (best := trial(length, at.cost)).cost <= at.cost - 1e-3 * length * slope:
            length /= 3
            if length < 1e-5 or length * slope < tolerance / 100:
                return
        if length < 1:
            self._concave_share, self._damping = (
                max(0.0, 2 * self._concave_share - 1),
                4 * self._damping,
            )
        else:
            self._concave_share = (1 + self._concave_share) / 2
            self._damping = max(self._damping / 3, LEAST_DAMPING)
            while at.cost - best.cost > 0.7 * length * slope and length < 8:
                length *= 2
                if not (longer := trial(length, best.cost)).cost < best.cost:
                    break
                best = longer
        self.at = best
