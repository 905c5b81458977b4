"""The sorties that fetch what is worth most, when there are only so many batteries."""

from collections.abc import Iterator

import numpy as np

from ...errors import NoFeasiblePlanError, OutOfReachError
from ...model.job import CollectData
from ...model.values import Array
from ...planning.window import ProgressCallback
from .all_data import share_all
from .candidates import HOPELESS, Candidates
from .routing import Pieces, cost_of, grouped

PIECE = 0.15  # of a battery: the most that waiting for one piece should take
ROUNDS = 4  # of routing
LIMIT, STEP = 1.1, 1.05  # of the battery, in the first round; by which later ones lower that
TOPPED_UP, STEPS = 3, 6  # nodes that are tried in what a sortie has left; trials at their share
LEAST_SHARE = 1e-3  # of a node's data, that is worth a visit
FULL = 0.99  # of a battery


def share_best(
    candidates: Candidates, job: CollectData, data: Array, progress: ProgressCallback
) -> list[Array]:
    """Return the demand, (L,) bits, of at most `job.batteries` sorties, out of these bits."""
    assert job.batteries
    if everything := _all_of_it(candidates, data, job.batteries, progress):
        return everything
    if candidates.usable <= 0:
        return []
    pieces = _pieces(candidates, data, job.batteries)
    worth_of_a_bit = candidates.world.weights / np.maximum(job.data, 1e-9)

    def merit(demands: list[Array]) -> tuple[float, float]:
        worth = sum(float(demand @ worth_of_a_bit) for demand in demands)
        return round(worth, 9), -sum(map(candidates.joules, demands))

    worth, most, found = pieces.bits * worth_of_a_bit[pieces.nodes], LIMIT * candidates.usable, []
    for seed in range(ROUNDS):
        progress(seed, ROUNDS + 1)
        costs = pieces.costs(candidates)
        groups = grouped(costs, most, 0.0, job.batteries, worth, seed)
        fitting = [_trimmed(candidates, pieces, costs, worth, group) for group in groups]
        found.append([pieces.demand(group, len(data)) for group in fitting])
        if groups:
            pieces = pieces.placed(candidates, groups)
            scale = np.clip(pieces.true_over_modelled(candidates, groups), 0.5, 2)
            most = candidates.usable / scale * STEP ** (1 - seed)
    best = max(found, key=merit)
    best += [0 * data] * (job.batteries - len(best))
    for k in range(job.batteries):
        best[k] = _topped_up(candidates, best[k], data - sum(best), pieces, worth_of_a_bit)
        if not best[k].any():
            break
    return [demand for demand in best if demand.any()]


def _all_of_it(
    candidates: Candidates, data: Array, batteries: int, progress: ProgressCallback
) -> list[Array] | None:
    """The sorties that leave nothing, if the batteries allow. Raises NodeError."""
    whole = candidates.planner(data)
    if candidates.usable == np.inf:
        whole.quick  # noqa: B018 (it raises for a node that is to be left out)
    if candidates.fits(data):
        return [data]
    if batteries == 1 or whole.visits.joules > HOPELESS * batteries * candidates.usable:
        return None
    try:
        demands = share_all(candidates, data, progress)
    except OutOfReachError:
        raise
    except NoFeasiblePlanError:
        return None
    return demands if len(demands) <= batteries else None


def _pieces(candidates: Candidates, data: Array, batteries: int) -> Pieces:
    """A node may be left part full, so one that takes long is cut up."""
    counts = (data > 0).astype(int)
    whole = Pieces.cut(data, counts).placed(candidates, [np.arange(counts.sum())])
    counts[whole.nodes] = np.clip(np.ceil(whole.joules / (PIECE * candidates.usable)), 1, 1e9)
    kept = np.minimum(counts, round(batteries / PIECE) + 1)
    row = np.repeat(np.arange(len(whole.nodes)), kept[whole.nodes])
    share = 1 / counts[whole.nodes[row]]
    return Pieces(
        whole.nodes[row], share * whole.bits[row], whole.places[row], share * whole.joules[row]
    )


def _trimmed(
    candidates: Candidates, pieces: Pieces, costs: Array, worth: Array, group: Array
) -> Array:
    """A group without those pieces that bring least for their energy, until it fits."""
    while not candidates.fits(pieces.demand(group, len(candidates.world.names))):
        others = [np.delete(group, k) for k in range(len(group))]
        saved = cost_of(costs, group) - np.array([cost_of(costs, each) for each in others])
        group = others[int(np.argmax(saved / worth[group]))]
    return group


def _topped_up(
    candidates: Candidates, demand: Array, left: Array, pieces: Pieces, worth_of_a_bit: Array
) -> Array:
    """A sortie's demand, with as much more as its battery allows."""
    left = np.where(left > 1e-9 * demand.max(initial=1.0), left, 0.0)
    while left.any() and candidates.joules(demand) < FULL * candidates.usable:
        likeliest = _likeliest(candidates, demand, left, pieces, worth_of_a_bit)
        options = [left * (np.arange(len(left)) == node) for node in likeliest]
        guesses = [next(_shares_that_fit(candidates, demand, each))[1] * each for each in options]
        more = options[np.argmax(np.array(guesses) @ worth_of_a_bit)]
        more = more * max(_shares_that_fit(candidates, demand, more))[0]
        demand, left = demand + more, left - more
        if not more.any() or left[more > 0].any():
            break
    return demand


def _likeliest(
    candidates: Candidates, demand: Array, left: Array, pieces: Pieces, worth_of_a_bit: Array
) -> Array:
    """The nodes that would bring most for a sortie's spare energy, by the routing's model."""
    costs, spare = pieces.costs(candidates), candidates.usable - candidates.joules(demand)
    stops = np.append(0, 1 + np.flatnonzero(demand[pieces.nodes] > 0))
    joules = np.append(0, pieces.joules)
    detour = 2 * (costs - (joules + joules[:, None]) / 2)[stops, 1:].min(0)
    bits = np.minimum(left[pieces.nodes], spare * pieces.bits / np.maximum(pieces.joules, 1e-9))
    gain = np.zeros(len(left))
    np.maximum.at(
        gain,
        pieces.nodes,
        bits * worth_of_a_bit[pieces.nodes] / (1 + detour / max(spare, 1e-9)) ** 3,
    )
    ranked = np.argsort(-gain, kind="stable")
    return np.asarray(ranked[left[ranked] > 0][:TOPPED_UP])


def _shares_that_fit(
    candidates: Candidates, demand: Array, more: Array
) -> Iterator[tuple[float, float]]:
    """By regula falsi: growing shares of more bits that fit, each with a guess at the most."""
    if candidates.fits(demand + more):
        yield 1.0, 1.0
        return
    enough, too_much = 0.0 if demand[more > 0].all() else LEAST_SHARE, 1.0
    if not candidates.fits(demand + enough * more):
        yield 0.0, 0.0
        return
    for _ in range(STEPS):
        low, high = (candidates.joules(demand + share * more) for share in (enough, too_much))
        part = ((1 + FULL) / 2 * candidates.usable - low) / (high - low) if high < np.inf else 0.3
        guess = enough + (too_much - enough) * float(np.clip(part, 0, 0.8))
        yield enough, guess
        if low > FULL * candidates.usable:
            return
        fits = candidates.fits(demand + guess * more)
        enough, too_much = (guess, too_much) if fits else (enough, guess)
    yield enough, enough
