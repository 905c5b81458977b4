"""Successive convex approximation: minimise a convex quadratic model, search along the answer."""

import numpy as np

from ...model.values import Array
from ..window import Deadline
from .banded import backward, factorise, forward
from .objective import Derivatives, Iterate, Objective
from .prices import repriced, simplex_step
from .stretching import coupled

LEAST_DAMPING = 1e-3


class Descent:
    """One route on its way downhill. It can be run a few steps at a time."""

    def __init__(self, objective: Objective, points: Array, prices: Array | None = None) -> None:
        self.objective = objective
        self.at = objective.evaluate(points, objective.prices if prices is None else prices)
        self.converged = objective.spline.unknowns == 0
        # With none of the concave curvature the model is safe but slow; with all, it is Newton's.
        self._boldness = 0.0
        self._damping = LEAST_DAMPING
        world = objective.window.world
        length = 10 * world.aircraft.cruise_speed
        self._metric = objective.spline.durations / (world.period * length**2)

    @property
    def cost(self) -> float:
        return self.at.cost

    def run(self, steps: int, tolerance: float, deadline: Deadline) -> "Descent":
        for _ in range(steps):
            if self.converged or deadline.passed:
                break
            before = self.cost
            self.step()
            # With a free duration, a step that a limit cuts short says little about the next.
            is_stuck = (
                self.objective.least_stretch
                and self._damping < 100
                and self.at.penalty > 100 * tolerance
            )
            self.converged = not (before - self.cost > tolerance or is_stuck)
        return self

    def step(self) -> None:
        """One convex model of (P-k), in route and prices together, and a search along it."""
        at, unknown = self.at, self.objective.spline.unknown
        derivatives = self.objective.derivatives(at)
        if (factor := self._factorise(derivatives)) is None:
            return
        # The prices answer a move of the route, which adds a term of rank L: Woodbury's identity.
        solved = forward(factor, derivatives.gradient, unknown, derivatives.columns)
        gram = solved.T @ solved
        curvature = gram[:-1, :-1] + derivatives.worth * at.market.curvature / at.market.value
        repricing = simplex_step(curvature, gram[-1, :-1].copy(), at.market.prices)
        bits, gradient = solved[:, :-1], solved[:, -1]
        side = bits @ repricing + gradient
        if stretching := derivatives.stretching:  # so does a free duration, with one of rank two
            of_slope = forward(factor, stretching.gradient, unknown, np.zeros((len(factor), 1)))
            of_stretch = bits.sum(1) * stretching.by_data / derivatives.worth
            # Where a slower flight would cost less, bits are worth less than the model can hold.
            gradient = gradient + stretching.slope * of_stretch - bits.sum(1)
            sides = np.column_stack([gradient, of_slope, of_stretch])
            steps = np.column_stack(
                [simplex_step(curvature, each @ bits, at.market.prices) for each in sides.T]
            )
            answers = sides + bits @ steps
            mix = coupled(answers, sides, stretching.curvature)
            side, repricing = answers @ mix, steps @ mix
        move = -backward(factor, side, unknown, at.points.shape[1])
        self._search_line(move, repricing, float(side @ gradient))

    def _factorise(self, derivatives: Derivatives) -> Array | None:
        unknown = self.objective.spline.unknown
        for _ in range(20):
            damping = self._damping * self._metric
            factor, convex = factorise(derivatives.hessian, unknown, self._boldness, damping)
            if convex:
                return factor
            self._damping *= 1 if self._boldness else 10
            self._boldness = max(0.0, 2 * self._boldness - 1.02)
        return None

    def _search_line(self, move: Array, repricing: Array, slope: float) -> None:
        at = self.at

        def trial(length: float, ceiling: float) -> Iterate:
            prices = repriced(at.market.prices, repricing, length)
            return self.objective.evaluate(at.points + length * move, prices, ceiling)

        length = 1.0
        while not (best := trial(length, at.cost)).cost <= at.cost - 1e-3 * length * slope:
            length /= 3
            if length < 1e-5:
                return
        if length < 1:
            self._boldness, self._damping = max(0.0, 2 * self._boldness - 1), 4 * self._damping
        else:
            self._boldness = (1 + self._boldness) / 2
            self._damping = max(self._damping / 3, LEAST_DAMPING)
            while at.cost - best.cost > 0.7 * length * slope and length < 8:
                length *= 2
                if not (longer := trial(length, best.cost)).cost < best.cost:
                    break
                best = longer
        self.at = best
