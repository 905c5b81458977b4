"""Estimates the energy that is drawn, and the wind."""

from math import exp, sqrt

import numpy as np

from ...model.values import Array, norm


class EnergyEstimator:
    """Estimates the ratio of measured to modelled energy."""

    MEMORY = 300.0  # s

    def __init__(self, power: float) -> None:
        self.measured = self.modelled = 3 * power  # J: a few seconds of belief in the model

    @property
    def ratio(self) -> float:
        """The joules drawn for each modelled one."""
        return min(max(self.measured / self.modelled, 0.05), 20.0)

    def observe(self, measured: float, modelled: float, seconds: float) -> None:
        """Take in the measured and the modelled joules of so many seconds."""
        kept = exp(-seconds / self.MEMORY)
        if measured or modelled:  # of a burst of reports, the first has all the model's joules
            self.measured = kept * self.measured + measured
            self.modelled = kept * self.modelled + modelled


class WindEstimator:
    """Estimates the mean wind and the gusts.

    A long mean, begun again when a short one leaves it by more than gusts would explain.
    """

    LONG, SHORT, QUICK = 300.0, 10.0, 1.0  # s
    SENSOR_NOISE = 0.15  # m/s that is left after the quick mean, and is no gust

    def __init__(self, forecast: Array) -> None:
        self.mean = self.latest = self._recent = forecast
        self._variance, self._seconds, self._age = 0.0, 0.0, 0.0
        self._time: float | None = None

    @property
    def has_readings(self) -> bool:
        """Whether any wind has been measured."""
        return self._seconds > 0

    def follow_clock(self) -> None:
        """Take the next reading whatever its time, since the clock has gone back."""
        self._time = None

    @property
    def gust(self) -> float:
        """The gusts' RMS along one axis, in m/s."""
        return sqrt(max(0.0, self._variance - self.SENSOR_NOISE**2))

    @property
    def doubt(self) -> float:
        """About how far, in m/s, the mean may be from the truth."""
        return self.gust * sqrt(12 / (self._age + 6)) + 0.3 / sqrt(self._age + 0.1)

    def observe(self, time: float, wind: Array) -> None:
        """Take in the air's velocity, (2,) m/s, at a time in s."""
        step = 0.1 if self._time is None else min(time - self._time, 1.0)
        if step <= 0:
            return
        self._time, self._seconds, self._age = time, self._seconds + step, self._age + step

        def blend(old: Array, memory: float) -> Array:
            return np.asarray(old + (wind - old) * min(1.0, step / memory))

        self.latest = blend(self.latest, min(self.QUICK, self._seconds))
        self._recent = blend(self._recent, min(self.SHORT, self._seconds))
        self.mean = blend(self.mean, min(self.LONG, self._age))
        # Capped, so that a step in the wind is not taken for a gust.
        scatter = min(float(norm(self.latest - self._recent)) ** 2, 9 * self._variance + 1)
        self._variance += (scatter - self._variance) * step / min(self._seconds + 2, 120.0)
        if norm(self._recent - self.mean) > 1 + 2 * self.gust:
            self.mean, self._age = self._recent, self.SHORT / 2
