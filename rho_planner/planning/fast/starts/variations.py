"""Random changes to a route's shape, of the kinds that no descent can make.

Each takes and gives a polyline whose legs all take the same time.
"""

import numpy as np

from ....model.values import Array, to_complex
from ....model.world import World
from ...geometry.loops import Loop, circle_from
from ...geometry.spline import Spline

SWELL = 0.2


class Variations:
    """A seeded source of random changes to routes."""

    def __init__(
        self, world: World, spline: Spline, loops: list[Loop], rng: np.random.Generator
    ) -> None:
        self._spline, self._loops, self._rng = spline, loops, rng
        self._sites, self._altitude = to_complex(world.channel.sites), world.closest_approach
        self._slot = float(spline.durations.max())
        # Listed more than once to be drawn more often.
        self._recipes = [
            *[(self._cut_loop,)] * 2,
            *[(self._reverse,)] * 2,
            *[(self._mirror,)] * 2,
            (self._add_loop,),
            (self._cut_loop, self._add_loop),
            (self._cut_loop, self._loop_to_neighbour),
        ]

    def vary(self, points: Array) -> Array:
        """Return control points with a loop cut, added, reversed or mirrored."""
        places = to_complex(points[1:] + points[:-1]) / 2
        if not self._spline.ends:
            seam = self._rng.integers(len(places) - 1)
            places = np.concatenate([places[seam:-1], places[: seam + 1]])
        for change in self._recipes[self._rng.integers(len(self._recipes))]:
            places = change(places)
        return self._spline.widened_in_bends(
            self._spline.along(places, np.ones(len(places) - 1)), SWELL
        )

    def _add_loop(self, places: Array) -> Array:
        i, loop = self._near_a_node(places)
        size = (0.8 + 1.2 * self._rng.random() ** 2) * (1 if self._rng.random() < 0.5 else -1)
        return self._with_circle(places, i, _unit(places[i + 1] - places[i - 1]), size, loop)

    def _loop_to_neighbour(self, places: Array) -> Array:
        i, loop = self._near_a_node(places)
        nearest = np.argsort(abs(self._sites - places[i]))[:4]
        across = self._sites[self._rng.choice(nearest[1:] if len(nearest) > 1 else nearest)]
        across -= places[i]
        side = 1 if (across * np.conj(places[i + 1] - places[i - 1])).imag > 0 else -1
        size = np.clip(abs(across) / 2 / loop.radius, 1, 4)
        return self._with_circle(places, i, _unit(across) / (1j * side), side * size, loop)

    def _cut_loop(self, places: Array) -> Array:
        i, j = self._return_trip(places, 1.6)
        rest = np.concatenate([places[: i + 1], places[j:]])
        return rest if len(rest) > 2 else places  # a short lap may be that one loop

    def _reverse(self, places: Array) -> Array:
        i, j = self._return_trip(places, 1.6 if self._rng.random() < 0.5 else 100)
        return np.concatenate([places[: i + 1], places[j - 1 : i : -1], places[j:]])

    def _mirror(self, places: Array) -> Array:
        middle, loop = self._near_a_node(places)
        back, on = 1 + (self._rng.random(2) * loop.seconds / self._slot).astype(int)
        i, j = max(0, middle - back), min(len(places) - 1, middle + on)
        mirrored = places[i] + _unit(places[j] - places[i]) ** 2 * np.conj(places[i:j] - places[i])
        return np.concatenate([places[:i], mirrored, places[j:]])

    def _with_circle(
        self, places: Array, i: int, heading: complex, size: float, loop: Loop
    ) -> Array:
        legs = max(4, round(abs(size) * loop.seconds / self._slot))
        circle = circle_from(places[i], heading, size * loop.radius, legs)
        return np.concatenate([places[: i + 1], circle, places[i + 1 :]])

    def _near_a_node(self, places: Array) -> tuple[int, Loop]:
        """A knot between the ends, likelier the nearer it is to a node, and that node's loop."""
        drawn = self._rng.integers(1, len(places) - 1, size=16)
        distance = abs(places[drawn, None] - self._sites)
        odds = np.cumsum((distance.min(1) ** 2 + self._altitude**2) ** -2.0)
        k = np.searchsorted(odds, self._rng.random() * odds[-1])
        return int(drawn[k]), self._loops[np.argmin(distance[k])]

    def _return_trip(self, places: Array, most_loops: float) -> tuple[int, int]:
        """Two knots between which the route comes back to about the same place."""
        last, first = len(places) - 1, self._rng.integers(len(places), size=(24, 1))
        loop = self._loops[np.argmin(abs(self._sites - places[first[0]]))]
        shortest = max(2, int(0.45 * loop.seconds / self._slot))
        longest = int(min(0.7 * last, most_loops * loop.seconds / self._slot))
        second = first + np.arange(shortest, max(shortest + 1, longest))
        miss = abs(places[np.minimum(second, last)] - places[first])
        miss = np.where(second <= last, miss + loop.radius * self._rng.random(miss.shape), np.inf)
        row, column = np.unravel_index(np.argmin(miss), miss.shape)
        return (first[row, 0], second[row, column]) if second[row, column] <= last else (0, 1)


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1 + 0j
