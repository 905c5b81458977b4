"""Scenarios with a home, and a simulated flight that watches its promises."""

import numpy as np
from support import assert_flyable, nodes, scenario

from rho_planner.model.airfield import Airfield
from rho_planner.model.world import World
from rho_planner.outcomes import Flight
from rho_planner.sim.closed_loop import ClosedLoop

HOME = {"x": -200, "y": -100}


def errand(sites=((0, 0), (500, 100), (200, 450)), data=2e8, **keys):
    loggers = [
        node | {"data": bits}
        for node, bits in zip(nodes(sites), np.resize(data, len(sites)).tolist(), strict=True)
    ]
    defaults = {
        "home": HOME,
        "aircraft": "quadrotor",
        "altitude": 60,
        "radio": {"path_loss_exponent": 2.6},
    }
    return scenario(nodes=loggers, **defaults | keys)


def hard_day(seed):
    """Unknown wind, 20 % more power, a weak node and perhaps a dead one; laps for one in four."""
    rng, has_wings = np.random.default_rng(seed), seed % 2
    sites = rng.uniform(0, 1100 if has_wings else 800, (rng.integers(3, 6), 2))
    aircraft = "sitl-plane" if has_wings else "quadrotor"
    wind = rng.uniform(0, (26 if has_wings else 30) / 3) * np.exp(2j * np.pi * rng.random())
    truth = {
        "seed": seed,
        "wind": {"east": wind.real, "north": wind.imag},
        "gust": rng.choice([0, 1]),
        "power_factor": 1.2,
        "node_offsets_db": {"gn1": -rng.uniform(5, 15)},
        "outages": [{"node": "gn2", "start": rng.uniform(0, 60)}] * int(rng.random() < 0.5),
    }
    data = rng.uniform(0.3e8, 2e8, len(sites)) * (seed % 8 < 6)
    battery = rng.uniform(100e3, 140e3) if has_wings else rng.uniform(45e3, 70e3)
    battery *= 1.5 if seed % 8 == 6 else 1  # or a quadrotor would seldom begin a lap
    period = 120 if seed % 8 >= 6 else 160
    return errand(
        sites, data, aircraft=aircraft, battery_energy=battery, simulation=truth, period=period
    )


def assert_sorties(planned):
    """They keep the limits and the reserve, begin and end above home, and fetch what they may."""
    given = planned.scenario
    for flight, row in zip(planned.flights, planned.summary["flights"], strict=True):
        assert_flyable(given, flight.plan)
        home = given.home.x, given.home.y
        np.testing.assert_allclose(flight.positions[[0, -1]], [home, home], atol=0.01)
        assert not given.battery_energy or row["battery_left"] >= given.battery_reserve
    bits = sum(World.of(given).totals(flight.plan).bits for flight in planned.flights)
    assert len(planned.flights) <= (given.batteries or np.inf)
    assert given.batteries or (bits >= given.data * (1 - 1e-6)).all()


class Homing(ClosedLoop):
    """It asserts that every plan published ends at home."""

    def __init__(self, given, method):
        super().__init__(given, method)
        self.given, self.airfield = given, Airfield.of(given, World.of(given))

    def publish(self, published):
        np.testing.assert_allclose(
            published.plan.end.position, self.airfield.departure_point, atol=0.02
        )
        assert not self.loop.budget.battery_left() <= 0
        super().publish(published)

    def summary(self, laps=None):
        """With `miss`, the furthest in m that a flight ended from home."""
        log = self.fly(laps)
        ends = [log.track().between(each.start, each.end).end.position for each in log.flights()]
        miss = np.linalg.norm(np.array(ends) - self.airfield.departure_point, axis=1).max()
        return Flight(log, self.given).summary | {"miss": miss}
