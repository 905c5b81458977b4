"""The phase after the last plan has been flown to home."""

from dataclasses import dataclass

from ..diagnostics import Diagnostics
from ..learning.estimates import Estimates
from ..orders import Orders
from ..outbox import Outbox
from ..progress import MissionProgress
from .events import Event, Started
from .phase import Phase


@dataclass(eq=False)
class Landed(Phase):
    """Says what data is left, and waits while the aircraft lands. A replan begins a new flight."""

    name, may_stop = "Landed", False
    orders: Orders
    estimates: Estimates
    progress: MissionProgress
    outbox: Outbox
    diagnostics: Diagnostics

    def __post_init__(self) -> None:
        self._is_ready = False
        self.step(review=True)

    def step(self, review: bool) -> None:
        """Say what is left. Only the nodes' own reports count."""
        if review:
            data_left = self.orders.data_left(self.progress.running.certain.bits)
            left = zip(self.orders.site.names, data_left, strict=True)
            text = ", ".join(f"{bits / 8e6:.3g} MB on {name}" for name, bits in left if bits > 0)
            self.diagnostics.set("data", text and f"left: {text}")

    def replan_now(self) -> None:
        """Take it that a full battery is in."""
        self._is_ready = True

    def ending(self) -> Event | None:
        """Start the next flight, if a replan has been asked for."""
        if not self._is_ready:
            return None
        if not self.orders.data_left_to_all(self.progress.totals.bits).any():
            self.progress.running.forget_unconfirmed_bits()
        self.progress.begin_flight(self.orders.data_left_to_all(self.progress.totals.bits).sum())
        self.outbox.forget_plans()
        self.diagnostics.set("data", None)
        if self.orders.member:  # it stays on the ground until its reservation
            self.estimates.state.fix = None
        return Started()
