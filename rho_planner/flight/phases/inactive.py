"""The phase of a node that is not active."""

from dataclasses import dataclass

from ..outbox import Outbox
from .events import AtHome, Event
from .phase import Phase


@dataclass(eq=False)
class Inactive(Phase):
    """Plans nothing, while the aircraft flies out the plan that it has."""

    name, may_stop = "Inactive", False
    outbox: Outbox

    def ending(self) -> Event | None:
        """End if that plan has been flown to home."""
        return AtHome() if self.outbox.has_arrived() else None
