"""A proved upper bound on the bits per joule of any lap. The manual gives the proof."""

import numpy as np

from ..model.aircraft import FixedWing
from ..model.values import Array, norm
from ..model.world import World

RINGS = 48
SPEEDS = 2000


def upper_bound(world: World, *, must_tour: bool = True) -> float | None:
    """Return bit/J that no lap of this world can beat: a bound on (P1).

    Without `must_tour` it is looser, and also holds for a fleet and for a route that is not closed.
    None is proved for a user's own functions, nor for an open route that may end lower.
    """
    channel, period = world.channel, world.period
    if channel.user_links or not world.aircraft.has_formulas or (world.ends and world.axes > 2):
        return None
    overhead = world.reach.rates(0.0)
    pace = world.weights / np.maximum(overhead, 1e-100)  # s of overhead airtime for one common bit
    least_power = _power_floors(world)[1].min()
    simple = 1 / (pace.sum() * least_power)
    if len(pace) == 1 or not must_tour or world.ends or not overhead.all():  # no round tour
        return float(simple)

    # Each node has a disc that reaches half-way to its nearest neighbour, cut into rings.
    apart = norm(channel.sites[:, None] - channel.sites) + np.diag(np.full(len(pace), np.inf))
    radii = np.linspace(0, 1, RINGS + 1)[:, None] * apart.min(0) / 2
    quality = world.reach.rates(radii) / overhead  # at a ring's inner edge
    elsewhere = np.array(
        [(world.reach.rates(apart[node] - radii[1:, node, None]) / overhead).max(1)
         for node in range(len(pace))]
    ).T  # fmt: skip
    waste = 1 - np.maximum(quality[:-1], elsewhere)  # share of each second in a ring, at least
    speeds, powers = _power_floors(world, every=40)
    ground_speeds = speeds + norm(world.wind)

    def is_ruled_out(bits_per_joule: float) -> bool:
        """Whether every lap loses more seconds than one this good can afford."""
        joule = bits_per_joule * pace.sum()  # s of overhead airtime that each joule must earn
        affordable = period * (1 - joule * least_power)
        airtime = bits_per_joule * least_power * period * pace
        serving_from_afar = airtime * (1 / np.maximum(quality, 1e-100) - 1)
        per_metre = ((waste[..., None] + joule * (powers - least_power)) / ground_speeds).min(-1)
        crossing = 2 * per_metre * np.diff(radii, axis=0)
        beyond = np.cumsum(crossing[::-1], axis=0)[::-1] - crossing
        travel = np.vstack([beyond, np.zeros(len(pace))])  # in and out, if that ring is the nearest
        mix = np.linspace(0, 1, 21)[:, None, None]
        touring = (mix * travel + (1 - mix) * serving_from_afar).min(1).sum(1).max()
        staying_in_one_disc = serving_from_afar[-1].sum() - serving_from_afar[-1].max()
        return bool(min(touring, staying_in_one_disc) > affordable)

    possible, ruled_out = 0.0, float(simple)
    for _ in range(16):
        middle = (possible + ruled_out) / 2
        possible, ruled_out = (possible, middle) if is_ruled_out(middle) else (middle, ruled_out)
    return ruled_out


def _power_floors(world: World, every: int = 1) -> tuple[Array, Array]:
    """For bands of airspeed, the greatest speed in each and a floor under its power."""
    aircraft = world.aircraft
    speeds = np.linspace(aircraft.min_speed, aircraft.max_speed, SPEEDS + 1)
    # Power is a rising part plus a falling one, so each is least at one end of a band.
    rising = aircraft.c1 * speeds**3
    if not isinstance(aircraft, FixedWing):
        rising += 3 * aircraft.blade_power * (speeds / aircraft.tip_speed) ** 2
    floors = rising[:-1] + (aircraft.power(speeds, 0.0) - rising)[1:]
    return speeds[every::every], floors.reshape(-1, every).min(1)
