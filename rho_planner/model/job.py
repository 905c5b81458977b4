"""What a scenario asks for. `Scenario.job` is the one place that decides it."""

from dataclasses import dataclass

import numpy as np

from .values import Array


@dataclass(frozen=True)
class FlyLaps:
    """Fly closed laps, for the most bits per joule."""

    def data_left(self, bits: Array) -> Array:
        """Return (L,) zeros: no node is ever emptied, and none has to be."""
        return np.zeros(len(bits))


@dataclass(frozen=True, eq=False)
class CollectData:
    """Fetch a given amount from each node and return home, on the least energy."""

    data: Array  # (L,) bits

    def data_left(self, bits: Array) -> Array:
        """Return (L,) bits that are still on the nodes, once they have sent so many."""
        return np.asarray(np.maximum(self.data - bits, 0))


Job = FlyLaps | CollectData
LAPS = FlyLaps()
