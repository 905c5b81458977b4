"""Groups pieces of data into sorties, as a vehicle-routing problem that PyVRP solves."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.values import Array, to_vectors
from .candidates import Candidates

BATTERY = 10_000  # in the solver's whole numbers
ALL_THE_WORTH = 3000  # batteries, so that worth goes before energy
IDLE_ITERATIONS = 80


@dataclass(frozen=True, eq=False)
class Pieces:
    """Parts of the nodes' data. Each is fetched at one place, for a fixed energy."""

    nodes: Array  # (P,)
    bits: Array
    places: Array  # m, east + i·north
    joules: Array  # beyond those of passing the place

    @classmethod
    def cut(cls, data: Array, counts: Array) -> "Pieces":
        """Return each node's data in so many equal pieces, which are yet to be placed."""
        nodes = np.repeat(np.arange(len(data)), counts)
        return cls(nodes, data[nodes] / counts[nodes], np.zeros(len(nodes), complex), 0.0 * nodes)

    def demand(self, group: Array, size: int) -> Array:
        """Return the bits that some of the pieces hold, for each of so many nodes."""
        return np.bincount(self.nodes[group], self.bits[group], size).astype(float)

    def placed(self, candidates: Candidates, groups: list[Array]) -> "Pieces":
        """Return the pieces with the places and the energies that they have in these sorties."""
        places, joules = self.places.copy(), self.joules.copy()
        for group in groups:
            demand = self.demand(group, len(candidates.world.names))
            visits, nodes = candidates.planner(demand).visits, self.nodes[group]
            row = np.cumsum(demand > 0)[nodes] - 1
            passing = visits.problem.travel_joules(visits.exits - visits.entries)
            places[group] = ((visits.entries + visits.exits) / 2)[row]
            waiting = np.maximum(visits.passes.joules - passing, 0)[row]
            joules[group] = waiting * self.bits[group] / demand[nodes]
        return replace(self, places=places, joules=joules)

    def costs(self, candidates: Candidates) -> Array:
        """Return the J from each place to each other, with half of both pieces'. Home is first."""
        problem = candidates.planner(self.demand(np.arange(1), len(candidates.world.names))).problem
        places, joules = np.append(problem.termini[1], self.places), np.append(0, self.joules)
        detours = problem.router.detours(problem.router.nearest_allowed(to_vectors(places)))
        costs = problem.travel_joules(places - places[:, None]) + problem.joules_per_metre * detours
        return np.asarray((costs + (joules + joules[:, None]) / 2) * (1 - np.eye(len(places))))


def cost_of(costs: Array, group: Array) -> float:
    """Return the J of a sortie to some pieces in turn."""
    stops = np.r_[0, group + 1, 0]
    return float(costs[stops[:-1], stops[1:]].sum())


def grouped(
    costs: Array, most: float, overhead: float, sorties: int, worth: Array | None, seed: int
) -> list[Array]:
    """Return the pieces of each sortie, in their order. A sortie may cost `most` J.

    Each also pays an `overhead` in J. Given each piece's `worth`, any may be left out.
    """
    import pyvrp
    from pyvrp.stop import NoImprovement

    matrix: Array = np.minimum(costs * (BATTERY / most), 3 * BATTERY).astype(int)
    if worth is None:  # each is known to fit a sortie of its own
        matrix[0], matrix[:, 0] = (
            np.minimum(way, BATTERY // 2) for way in (matrix[0], matrix[:, 0])
        )
        clients = [pyvrp.Client(0, 0) for _ in costs[1:]]
    else:
        prizes = np.ceil(worth / worth.sum() * ALL_THE_WORTH * BATTERY) + 2 * BATTERY
        clients = [pyvrp.Client(0, 0, prize=int(prize), required=False) for prize in prizes]
    fleet = pyvrp.VehicleType(
        sorties, fixed_cost=int(overhead * BATTERY / most), max_distance=BATTERY
    )
    distances: list[Any] = [matrix]
    data = pyvrp.ProblemData(clients, [pyvrp.Depot(0, 0)], [fleet], distances, [0 * distances[0]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that its penalties are at their bound
        found = pyvrp.solve(data, NoImprovement(IDLE_ITERATIONS), seed, collect_stats=False).best
    return [np.array(route.visits()) - 1 for route in found.routes()]
