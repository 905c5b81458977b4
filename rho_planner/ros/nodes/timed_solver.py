"""The solver's process, on the node's clock."""

from math import inf
from typing import Any, Generic

from ...sim.clock import AHEAD
from .worker import Order, Worker


class TimedSolver(Generic[Order]):
    """On a clock that keeps in step, a solve lasts as long as the processor time that it uses."""

    def __init__(self, method: str, solver: str, *, heights: bool) -> None:
        self.worker = Worker[Order](method, solver, heights)
        self._answers: list[tuple[Order, Any]] = []
        self._asked_at = self._cpu_then = 0.0  # s on the clock, and of the solver's processor

    @property
    def has_answer(self) -> bool:
        """Whether an answer waits for its time."""
        return bool(self._answers)

    def submit(self, request: Order, now: float) -> None:
        """Begin a solve."""
        self._asked_at, self._cpu_then = now, self.worker.cpu_seconds
        self.worker.submit(request)

    def answers(self, now: float) -> list[tuple[Order, Any]]:
        """Return the requests whose answers are ready by now, with those."""
        self._answers += self.worker.answers()
        if self._answers and self.worker.counts_cpu and self._asked_at <= now < self._ready_at:
            return []
        answers, self._answers = self._answers, []
        return answers

    def may_run_to(self, *, is_solving: bool) -> float:
        """Return the time up to which the clock may run."""
        if self._answers:
            return self._ready_at + AHEAD / 2
        return self._asked_at + self.worker.cpu_seconds - self._cpu_then if is_solving else inf

    @property
    def _ready_at(self) -> float:
        return float(self._asked_at + self._answers[-1][1].seconds)
