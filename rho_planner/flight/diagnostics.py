"""What is wrong at the moment, for the diagnostics."""

from math import inf

LINGER = 10.0  # s for which a passing fault is still shown


class Diagnostics:
    def __init__(self) -> None:
        self._texts: dict[str, tuple[str, float]] = {}

    def note(self, key: str, text: str, now: float, linger: float = LINGER) -> None:
        """A passing fault."""
        self._texts[key] = text, now + linger

    def set(self, key: str, text: str | None) -> None:
        """A state that lasts until it is set to None."""
        if text:
            self._texts[key] = text, inf
        else:
            self._texts.pop(key, None)

    def clear(self) -> None:
        """Forget every problem."""
        self._texts.clear()

    def at(self, now: float) -> dict[str, str]:
        """The text of each problem that stands at this time in s, by its key."""
        return {key: text for key, (text, until) in self._texts.items() if now <= until}
