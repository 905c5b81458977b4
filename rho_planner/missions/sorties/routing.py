"""Groups pieces of data into sorties, as a vehicle-routing problem that PyVRP solves."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.values import Array, to_vectors
from .candidates import Candidates

BATTERY = 10_000  # in the solver's whole numbers
ALL_THE_WORTH = 3000  # batteries, so that worth goes before energy
POPULATION, IDLE_ITERATIONS = 25, 120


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

    def true_over_modelled(self, candidates: Candidates, groups: list[Array]) -> float:
        """Return the planned energy of these sorties, over that which `costs` gives them."""
        costs, size = self.costs(candidates), len(candidates.world.names)
        planned = sum(candidates.joules(self.demand(group, size)) for group in groups)
        return planned / max(sum(cost_of(costs, group) for group in groups), 1e-9)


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

    matrix: Array = np.minimum(costs * (BATTERY / most), 3 * BATTERY).astype(int)
    fixed = int(min(overhead / most, 100) * BATTERY)
    if worth is None:  # each is known to fit a sortie of its own
        matrix[0], matrix[:, 0] = (
            np.minimum(way, BATTERY // 2) for way in (matrix[0], matrix[:, 0])
        )
        clients, at_stake = [pyvrp.Client(0, 0) for _ in costs[1:]], 10.0 * (fixed + BATTERY)
    else:
        prizes = np.ceil(worth / worth.sum() * ALL_THE_WORTH * BATTERY) + 2 * BATTERY
        clients = [pyvrp.Client(0, 0, prize=int(prize), required=False) for prize in prizes]
        at_stake = prizes.sum() / sorties
    fleet = pyvrp.VehicleType(sorties, fixed_cost=fixed, max_distance=BATTERY)
    distances: list[Any] = [matrix]
    data = pyvrp.ProblemData(clients, [pyvrp.Depot(0, 0)], [fleet], distances, [0 * distances[0]])
    return [np.array(route.visits()) - 1 for route in _searched(data, at_stake, seed).routes()]


def _searched(data: Any, at_stake: float, seed: int) -> Any:
    """PyVRP's genetic search, in which a whole battery too much first costs what is `at_stake`.

    Its own first penalty knows of neither prizes nor fixed costs, and so ignores the limit.
    """
    import pyvrp
    from pyvrp import crossover, diversity, search, stop

    rng = pyvrp.RandomNumberGenerator(seed=seed)
    local = search.LocalSearch(data, rng, search.compute_neighbours(data))
    for node_operator in search.NODE_OPERATORS:
        local.add_node_operator(node_operator(data))
    for route_operator in search.ROUTE_OPERATORS:
        local.add_route_operator(route_operator(data))
    adapting = pyvrp.PenaltyParams(solutions_between_updates=10, penalty_decrease=0.7)
    penalties = pyvrp.PenaltyManager(([], 1.0, at_stake / BATTERY), adapting)
    population = pyvrp.Population(diversity.broken_pairs_distance)
    mate = (
        crossover.selective_route_exchange if data.num_vehicles > 1 else crossover.ordered_crossover
    )
    first = [pyvrp.Solution.make_random(data, rng) for _ in range(POPULATION)]
    genetic: Any = pyvrp.GeneticAlgorithm
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that its penalties are at their bound
        algorithm = genetic(data, penalties, rng, population, local, mate, first)
        return algorithm.run(stop.NoImprovement(IDLE_ITERATIONS), collect_stats=False).best
