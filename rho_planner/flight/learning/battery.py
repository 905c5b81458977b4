"""What is left in the battery: as it last reported, or from full, less the joules since."""

from dataclasses import dataclass

from ...model.airfield import Airfield

DIP = 0.04  # of the reserve, that may go on finishing what was begun


@dataclass
class Battery:
    """The battery's charge. `drawn` is the running total in J; `ratio` is drawn over modelled."""

    since: float = 0.0  # J drawn when it was full, or last reported
    reported: tuple[float, float] | None = None  # J: left, and when full
    is_known: bool | None = None  # None until it is clear whether it was full when the count began

    def swap(self, drawn: float) -> None:
        """Put in a full battery. The take-off is still to be paid for."""
        self.since, self.reported, self.is_known = drawn, None, True

    def observe(self, share: float, capacity: float, drawn: float) -> None:
        """Take in the share that the battery says is left, and its J when full."""
        self.since, self.reported, self.is_known = drawn, (share * capacity, capacity), True

    def capacity(self, airfield: Airfield) -> float:
        """Return the J of a full battery; infinite if nothing is known of it."""
        return self.reported[1] if self.reported else airfield.battery

    def left(self, airfield: Airfield, drawn: float, ratio: float) -> float:
        """Return the J that are left; infinite if nothing is known of it."""
        then = (
            self.reported[0]
            if self.reported
            else airfield.battery - ratio * airfield.takeoff.joules
        )
        return then - (drawn - self.since)

    def spare(
        self,
        airfield: Airfield,
        drawn: float,
        ratio: float,
        reserve_share: float,
        into_reserve: bool,
    ) -> float:
        """Return the modelled joules that a plan to the departure point may still take."""
        if (left := self.left(airfield, drawn, ratio)) == float("inf"):
            return left
        reserve = reserve_share * self.capacity(airfield) * (1 - DIP if into_reserve else 1)
        return (left - reserve) / ratio - airfield.landing.joules
