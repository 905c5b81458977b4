"""The problem of one window, (P-k), and the interface of the methods that solve it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..model.plan import Plan, State, Trajectory
from ..model.values import Array
from ..model.world import Totals, World


@dataclass(frozen=True, eq=False)
class Window:
    world: World
    knots: Array  # s into the lap
    flown: Totals  # C_l,k−1 and E_k−1
    ends: tuple[State, State] | None = None  # (15j), (15k); None for a lap that chooses its own
    # If given, the duration is free, down to so many s: the weights are then bits to be fetched,
    # the energy is minimised, and the knots are only stretched.
    shortest: float | None = None
    initial_route: Trajectory | None = (
        None  # one more route, of any duration, for a search to begin from
    )
    multipliers: Array | None = None  # of the window before, to begin from

    def bits_per_joule(self, plan: Plan) -> float:
        """η / Ẽ of (P-k): the whole lap's bit/J, were this plan flown to its end."""
        return self.world.bits_per_joule(self.flown + self.world.totals(plan))

    def merit(self, plan: Plan) -> float:
        """The same, with the world's eagerness for bits."""
        return self.world.merit(self.flown + self.world.totals(plan))


class Deadline:
    """A budget of time that starts to run when it is made: wall time, unless another is given."""

    def __init__(
        self, seconds: float | None = None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._clock, self._end = clock, float("inf") if seconds is None else clock() + seconds

    def share(self, fraction: float) -> "Deadline":
        """A part of what is left."""
        return Deadline(fraction * self.left, self._clock)

    @property
    def left(self) -> float:
        """Seconds; negative once it has passed."""
        return self._end - self._clock()

    @property
    def passed(self) -> bool:
        """Whether no time is left."""
        return self.left <= 0


class Method(Protocol):
    def warm_up(self, *, heights: bool = False) -> None:
        """Import and compile all that `solve` needs, so that none of it falls inside a window.

        `heights` adds what only a free height needs.
        """

    def solve(self, window: Window, guess: Trajectory | None, deadline: Deadline) -> Plan:
        """The best plan found on the window's knots. The caller verifies it."""
