"""What all results share: the arrays of a route, and a figure."""

from abc import ABC, abstractmethod
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..errors import BadInputError
from ..formats.output import write_together
from ..model.plan import Plan
from ..model.scenario import Scenario
from ..model.values import Array, flat

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Files = dict[str, str | bytes]
FIGURES = ("pdf", "svg", "png")


class Drawn(ABC):
    """A result that has a picture."""

    @abstractmethod
    def figure(self) -> "Figure":
        """Return a new matplotlib figure of the route, the schedule and the bits."""

    def save_figure(self, path: str | PathLike[str]) -> None:
        """Write that figure as .pdf, .svg or .png. Raises BadInputError."""
        if (kind := (file := Path(path)).suffix.lower()[1:]) not in FIGURES:
            raise BadInputError(f"{file}: should end in .pdf, .svg or .png")
        write_together(file.parent, {file.name: self._image(kind)})

    def _image(self, kind: str = "png") -> bytes:
        from ..formats.pictures.lap import image

        return image(self.figure(), kind)


class Route:
    """A route and its schedule. It has N slots, N + 1 knots and L nodes."""

    def __init__(self, scenario: Scenario, plan: Plan, convergence: Array | None = None) -> None:
        # The objective at each step of the solver, and last the plan's own. Empty if it was given.
        self.convergence = np.zeros(0) if convergence is None else convergence
        self.scenario = scenario  # with the period that was chosen, if it was `auto`
        self.plan = plan  # the package's own type, which may change; the arrays below will not

    @cached_property
    def times(self) -> Array:
        """The time of each knot: (N + 1,) s."""
        return self.plan.times

    @cached_property
    def positions(self) -> Array:
        """The position at each knot: (N + 1, 2) m east and north."""
        return flat(self.plan.positions)

    @cached_property
    def heights(self) -> Array:
        """The z at each knot, which is `altitude` in level flight: (N + 1,) m."""
        if self.plan.positions.shape[1] > 2:
            return self.plan.positions[:, 2]
        return np.full(len(self.times), float(self.scenario.altitude))

    @cached_property
    def velocities(self) -> Array:
        """The velocity over the ground at each knot: (N + 1, 2) m/s."""
        return flat(self.plan.velocities)

    @cached_property
    def accelerations(self) -> Array:
        """The acceleration in each slot: (N, 2) m/s²."""
        return flat(self.plan.accelerations)

    @cached_property
    def shares(self) -> Array:
        """(N, L): each node's share of each slot."""
        return self.plan.shares


class Tracked(Drawn):
    """A result with the arrays of a plan, if it has only one route."""

    @property
    @abstractmethod
    def routes(self) -> list[Route]:
        """Each aircraft's route or, of flights that were given, each flight's."""

    def _only(self, name: str) -> Array:
        if len(self.routes) != 1:
            raise AttributeError(f"there are {len(self.routes)} routes; use routes[k].{name}")
        return np.asarray(getattr(self.routes[0], name))

    @property
    def times(self) -> Array:
        """The time of each row: (N + 1,) s."""
        return self._only("times")

    @property
    def positions(self) -> Array:
        """(N + 1, 2) m east and north."""
        return self._only("positions")

    @property
    def heights(self) -> Array:
        """(N + 1,) m: z."""
        return self._only("heights")

    @property
    def velocities(self) -> Array:
        """(N + 1, 2) m/s over the ground."""
        return self._only("velocities")

    @property
    def accelerations(self) -> Array:
        """(N, 2) m/s², from each row to the next."""
        return self._only("accelerations")

    @property
    def shares(self) -> Array:
        """(N, L): each node's share of that time."""
        return self._only("shares")
