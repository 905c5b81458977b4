"""What is wrong at the moment. It is only reported: nothing acts on it."""

from math import inf

LINGER = 10.0  # s for which a passing fault is still shown


class Diagnostics:
    """A text for each present problem, by its key."""

    def __init__(self) -> None:
        self._texts: dict[str, tuple[str, float]] = {}

    def note(self, key: str, text: str, now: float, linger: float = LINGER) -> None:
        """Report a passing fault, for `linger` seconds."""
        self._texts[key] = text, now + linger

    def set(self, key: str, text: str | None) -> None:
        """Report a state that lasts until it is set to None."""
        if text:
            self._texts[key] = text, inf
        else:
            self._texts.pop(key, None)

    def clear(self) -> None:
        """Forget every problem."""
        self._texts.clear()

    def at(self, now: float) -> dict[str, str]:
        """Return the text of each problem that stands at this time in s, by its key."""
        return {key: text for key, (text, until) in self._texts.items() if now <= until}
