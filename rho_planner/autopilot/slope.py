"""Learns in flight how one quantity grows with another."""

from math import exp

MEMORY = 30.0  # s
PRIOR, TRICKLE = 2.0, 0.01  # of the cause squared: in s at the start, and in every second


class Slope:
    """Least squares through the origin, over the recent past. Vectors are complex numbers."""

    def __init__(self, guess: float, least: float, most: float) -> None:
        self._guess, self._least, self._most = guess, least, most
        self._squares, self._products = PRIOR, PRIOR * guess

    @property
    def value(self) -> float:
        """The estimated slope, within its limits."""
        return min(max(self._products / self._squares, self._least), self._most)

    def observe(self, cause: complex, effect: complex, seconds: float) -> None:
        """Take in a cause and its effect, which held for so many seconds."""
        kept, product = exp(-seconds / MEMORY), (cause.conjugate() * effect).real
        self._squares = kept * self._squares + seconds * (abs(cause) ** 2 + TRICKLE)
        self._products = kept * self._products + seconds * (product + TRICKLE * self._guess)
