"""A user's own functions for the rate and the power. Every answer of theirs is checked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import BadInputError, UserFunctionError
from .values import Array

RateFunction = Callable[[Array, str], Any]  # offsets (..., 3) m and a node's name, to bit/s
PowerFunction = Callable[[Array, Array, Array], Any]  # m/s, m/s² and m/s, to W


class UserFunction:
    """One of the two. It is always given rows of inputs, which it may change."""

    keyword: str  # by which the user passes it

    def __init__(self, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise BadInputError(f"{self.keyword}: should be a function, not {function!r:.40}")
        self._function = function
        self.name: str = getattr(function, "__qualname__", None) or f"{function!r:.60}"

    def _checked(self, arguments: tuple[Any, ...], describe: Callable[[int], str]) -> Array:
        """Its answer for K rows, (K,). `describe` puts one of them in words."""
        rows, subject = len(arguments[0]), f"{self.keyword}: {self.name}"
        if not rows:
            return np.zeros(0)
        try:
            answer = np.asarray(self._function(*arguments))
        except Exception as error:
            raise UserFunctionError(
                f"{subject} raised {type(error).__name__} ({error!s:.200}) "
                f"for {rows} input(s), of which the first is {describe(0)}"
            ) from error
        if answer.shape != (rows,) or answer.dtype.kind not in "fiub":
            raise UserFunctionError(
                f"{subject} returned the shape {answer.shape} of {answer.dtype} for an input of "
                f"shape {arguments[0].shape}; it should return real numbers of shape ({rows},)"
            )
        if (is_wrong := ~((answer >= 0) & (answer < np.inf))).any():
            value = float(answer[row := int(np.argmax(is_wrong))])
            what = "NaN" if np.isnan(value) else f"a negative value, {value:g},"
            raise UserFunctionError(
                f"{subject} returned {'infinity' if value > 0 else what} for {describe(row)}"
            )
        return answer.astype(float)


class UserRate(UserFunction):
    """The physical rate of a node that has the whole channel."""

    keyword = "rate"

    def __call__(self, offsets: Array, node: str) -> Array:
        """Return (...) bit/s at offsets (..., 3) m from a node's antenna."""
        rows = offsets.reshape(-1, 3)

        def describe(row: int) -> str:
            return f"node {node!r} at the offset ({', '.join(f'{m:.4g}' for m in rows[row])}) m"

        return self._checked((rows.copy(), node), describe).reshape(offsets.shape[:-1])


class UserPower(UserFunction):
    """The propulsion power."""

    keyword = "power"

    def __call__(self, *motion: Array | float) -> Array:
        """Return W at airspeeds, accelerations and rates of climb, whose shapes broadcast."""
        columns = np.array(np.broadcast_arrays(*motion), float)
        rows = columns.reshape(3, -1)

        def describe(row: int) -> str:
            airspeed, acceleration, climb = rows[:, row]
            return (
                f"an airspeed of {airspeed:.4g} m/s, an acceleration of {acceleration:.4g} m/s² "
                f"and a climb of {climb:.4g} m/s"
            )

        return self._checked(tuple(rows.copy()), describe).reshape(columns.shape[1:])


@dataclass(frozen=True)
class UserModels:
    """The functions that a scenario is planned with. Comparisons ignore them."""

    rate: UserRate | None = field(default=None, compare=False)
    power: UserPower | None = field(default=None, compare=False)
