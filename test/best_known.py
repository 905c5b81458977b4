"""Scenarios of every kind, and the best bit/J that is known for each.

That is the best of a search with 24 times the usual effort, which this file prints when it is run,
or for the paper's two shorter laps a little more, which another solver has found.
"""

import numpy as np
from errands import errand
from fleets import fleet
from grounds import hill, rough, terrain
from support import nodes, paper_600

from rho_planner import plan_flights

SMALL_PLANE = {"c1": 0.005, "c2": 2000, "min_speed": 15, "max_speed": 26, "max_acceleration": 5}


def scattered(count, side, seed):
    return np.random.default_rng([7, seed]).uniform(0, side, (count, 2)).round()


def site(count, side, seed, **keys):
    return paper_600(nodes=nodes(scattered(count, side, seed)), **keys)


def over_ground(shape, seed, **keys):
    masts = [node | {"height": 2} for node in nodes(scattered(5, 1200, seed))]
    defaults = {"period": 300, "min_height": 50, "radio": {"frequency": 868e6}}
    return paper_600(nodes=masts, terrain=terrain(shape), **defaults | keys)


def unequal_nodes():
    kinds = [{"weight": 3}, {"tx_power": 0.1}, {}, {"tx_power": 1e-3}, {"weight": 2}, {}]
    return paper_600(nodes=list(map(dict.__or__, nodes(scattered(6, 2500, 3)), kinds)))


def among_zones():
    zones = [
        {"x": 1000, "y": 2200, "radius": 300},
        {"polygon": [[1500, 400], [2300, 700], [1700, 1100]]},
    ]
    return paper_600(no_fly=zones, margin=15, geofence={"x": 1500, "y": 1500, "radius": 2000})


def loggers(count, seed, **keys):
    return errand(scattered(count, 1500, seed), [1e8, 4e8, 2e8], horizon={}, **keys)


LAPS = {
    "paper-280": lambda: paper_600(period=280),
    "paper-600": paper_600,
    "paper-1200": lambda: paper_600(period=1200),
    "weak links": lambda: site(6, 2500, 0, radio={"path_loss_exponent": 2.9}),
    "twenty nodes": lambda: site(20, 2500, 1, period=800),
    "a binding stall": lambda: site(6, 1800, 2, aircraft=SMALL_PLANE, period=419),
    "unequal nodes": unequal_nodes,
    "a hundred nodes": lambda: site(100, 6000, 4, period=1800),
    "one node": lambda: site(1, 100, 5, period=90),
    "wind": lambda: site(5, 3000, 6, wind={"east": -5, "north": 6}),
    "zones": among_zones,
    "a multirotor": lambda: site(7, 1500, 7, aircraft="quadrotor", period=400),
}
REAL_SITES = {
    "a steep hill": lambda: over_ground(lambda x, y: 3 * hill(x, y), 8),
    "mountains": lambda: over_ground(
        rough(np.random.default_rng(9), 200), 9, aircraft="quadrotor", max_height=150
    ),
    "low hills": lambda: over_ground(rough(np.random.default_rng(10), 40), 10),
    "dipoles": lambda: site(4, 2000, 11, min_height=60, radio={"gain_by_elevation": "dipole"}),
    "a rate table": lambda: site(5, 3000, 12, radio={"rate_table": "lte", "tx_power": 1e-3}),
}
SORTIES = {
    "a multirotor's sortie": lambda: loggers(8, 13),
    "a plane's sortie": lambda: loggers(6, 14, aircraft="sitl-plane"),
    "several batteries": lambda: loggers(9, 15, battery_energy="20 Wh"),
}
FLEETS = {
    "two planes": lambda: fleet(2, scattered(9, 4000, 16), aircraft=None, period=400, radio=None),
    "three multirotors": lambda: fleet(3, scattered(12, 1500, 17), period=200),
}
BEST_KNOWN = {
    "paper-280": 1709.89,
    "paper-600": 1992.85,
    "paper-1200": 2081.46,
    "weak links": 718.533,
    "twenty nodes": 566.247,
    "a binding stall": 12994.9,
    "unequal nodes": 1136.27,
    "a hundred nodes": 106.272,
    "one node": 10791.4,
    "wind": 2053.91,
    "zones": 1989.82,
    "a multirotor": 13098.8,
    "a steep hill": 2331.76,
    "mountains": 15265.4,
    "low hills": 2370.58,
    "dipoles": 2883.48,
    "a rate table": 822.118,
    "a multirotor's sortie": 45643.6,
    "a plane's sortie": 42031.3,
    "several batteries": 48705.8,
    "two planes": 1011.6,
    "three multirotors": 5210.34,
}

if __name__ == "__main__":
    for name, make in (LAPS | REAL_SITES | SORTIES | FLEETS).items():
        print(f'    "{name}": {plan_flights(make(), effort=24).bits_per_joule:.6g},', flush=True)
