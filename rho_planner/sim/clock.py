"""A simulated clock that keeps in step with the nodes that follow it.

Each follower keeps saying how far the clock may run. So a busy machine slows the clock, and changes
nothing in the flight.
"""

from dataclasses import dataclass

AHEAD = 1.0  # s by which the clock may lead what a follower has taken in
DEAD_AFTER = 5.0  # s of wall time without a word from a follower
START_WITHIN = 30.0  # s of wall time for which the start waits for the followers
LONGEST_TICK = 0.1  # s of wall time; a longer one means that the clock's own process stood still


@dataclass
class Follower:
    """How far a node lets the clock run, and for how long it has been silent."""

    limit: float  # s on the clock
    silence: float = 0.0  # s of wall time


class SteppedClock:
    """A clock that runs faster than the wall's, but never ahead of its followers."""

    def __init__(self, speedup: float, awaited: int = 0) -> None:
        """It stays at 0 until `awaited` followers have spoken."""
        self.time = 0.0
        self._speedup, self._awaited, self._waited = speedup, awaited, 0.0
        self._followers: dict[str, Follower] = {}

    @property
    def dead(self) -> list[str]:
        """The followers that it no longer waits for."""
        return [name for name, one in self._followers.items() if one.silence > DEAD_AFTER]

    def allow(self, name: str, limit: float) -> None:
        """Take a follower's word that the clock may run up to `limit`, in s."""
        self._followers[name] = Follower(limit)

    def advance(self, wall_seconds: float) -> float:
        """Return the new time. It never goes back, and never hurries to make up for a wait."""
        wall_seconds = min(wall_seconds, LONGEST_TICK)
        self._waited += wall_seconds
        for follower in self._followers.values():
            follower.silence += wall_seconds
        if len(self._followers) >= self._awaited or self._waited > START_WITHIN:
            limits = [one.limit for one in self._followers.values() if one.silence <= DEAD_AFTER]
            self.time = max(self.time, min([self.time + wall_seconds * self._speedup, *limits]))
        return self.time
