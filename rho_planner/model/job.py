"""What a scenario asks for. `Scenario.job` is the one place that decides it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .values import Array

ObjectiveName = Literal["max-min-efficiency", "sum-efficiency", "max-min-rate", "min-time"]
DEFAULT_OBJECTIVE: ObjectiveName = "max-min-efficiency"
ROUNDING = 1e-9  # of a node's data, which may have been fetched in pieces


@dataclass(frozen=True)
class FlyLaps:
    """Fly closed laps, or one open route, for the most of an objective."""

    objective: ObjectiveName = DEFAULT_OBJECTIVE

    def data_left(self, bits: Array) -> Array:
        """Return (L,) zeros: no node is ever emptied, and none has to be."""
        return np.zeros(len(bits))


@dataclass(frozen=True, eq=False)
class CollectData:
    """Fetch a given amount from each node and return home, on the least energy or time.

    With only so many `batteries`, fetch what is worth most.
    """

    data: Array  # (L,) bits
    batteries: int | None = None
    objective: ObjectiveName = DEFAULT_OBJECTIVE

    def batteries_of(self, aircraft: int, fleet_size: int) -> int:
        """Return the part of the batteries that an aircraft has in flight, by its index."""
        return len(range(aircraft, self.batteries or 0, fleet_size))

    def worth(self, bits: Array, weights: Array) -> float:
        """Return the weighted mean, over the nodes that hold data, of the share that is fetched."""
        holds = self.data > 0
        shares = np.minimum(bits[holds] / self.data[holds], 1)
        return float(np.average(shares, weights=weights[holds]))

    def data_left(self, bits: Array) -> Array:
        """Return (L,) bits that are still on the nodes, once they have sent so many."""
        return np.asarray(np.where(bits < (1 - ROUNDING) * self.data, self.data - bits, 0.0))


Job = FlyLaps | CollectData
LAPS = FlyLaps()


def as_laps(job: Job) -> FlyLaps:
    """Return the job of laps itself, or for one of data the default laps over the same nodes."""
    return job if isinstance(job, FlyLaps) else LAPS
