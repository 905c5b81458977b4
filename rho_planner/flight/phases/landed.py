"""Landed: the aircraft has reached the gate, and its follower lands it. A replan begins anew."""

from ..situation import Situation
from .events import Event, Started
from .phase import Phase


class Landed(Phase):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        situation.landings.append(situation.now)
        self._is_ready = False
        left = zip(situation.learner.world.names, situation.data_left(), strict=True)
        text = ", ".join(f"{bits / 8e6:.3g} MB on {name}" for name, bits in left if bits > 0)
        situation.diagnostics.set("data", text and f"left: {text}")

    def replan_now(self) -> None:
        """It is taken to mean that a full battery is in."""
        self._is_ready = True

    def ending(self) -> Event | None:
        if not self._is_ready:
            return None
        situation = self.situation
        situation.battery.swap(situation.learner.running_totals.totals.energy)
        situation.is_recalled, situation.last_published = False, None
        situation.diagnostics.set("data", None)
        if situation.member:  # it stays on the ground until its turn
            situation.state_estimator.fix = None
        return Started()
