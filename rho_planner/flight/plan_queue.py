"""Plans that take over from one another."""

from typing import Generic, Protocol, TypeVar

MEMORY = 10.0  # s for which a replaced plan is kept, for news that comes late


class Timed(Protocol):
    """Anything that takes over at a time."""

    @property
    def start_time(self) -> float:
        """That time, in s."""


Item = TypeVar("Item", bound=Timed)


class PlanQueue(Generic[Item]):
    """Plans or schedules, each of which is in force until the next begins."""

    def __init__(self) -> None:
        self._items: list[Item] = []

    @property
    def latest(self) -> Item | None:
        """The one that begins last."""
        return self._items[-1] if self._items else None

    def add(self, item: Item) -> None:
        """Add an item, which replaces whatever was to begin at the same time or later."""
        self._items = [old for old in self._items if old.start_time < item.start_time] + [item]

    def at(self, time: float) -> Item | None:
        """Return the one in force at a time."""
        while len(self._items) > 2 and self._items[2].start_time < time - MEMORY:
            del self._items[0]
        return next((item for item in reversed(self._items) if item.start_time <= time), None)

    def from_time(self, time: float) -> list[Item]:
        """Return the one in force at a time, if any, and those that follow it."""
        first = self.at(time)
        return [item for item in self._items if item is first or item.start_time > time]

    def clear(self) -> None:
        """Forget every plan."""
        self._items = []
