"""Compiles the kernels that are not in the cache yet, on all cores, and logs how far it has come.

A kernel that is missing here, or has other arguments, is still compiled at its first call.
"""

import logging
from typing import Any

import numba
import numpy as np

from ...processes import on_all_cores
from ..compiler import is_awaited, plain
from ..geometry.close_enough import anneal_path
from ..geometry.tours import _shorten
from ..window import Needs
from .solver.banded import _backward, factorise, forward
from .solver.dual import _solve_dual
from .solver.simplex import _along_step, _step_with_gram
from .starts.annealing import Tables, anneal
from .terms.curves import NO_CURVE
from .terms.diffraction import trace_rays
from .terms.edges import NO_EDGES
from .terms.energy import PowerCurve, energy
from .terms.ground import Ground
from .terms.heights import Heights, height_penalty
from .terms.limits import Limits, limit_penalty
from .terms.links import Links, _fill_rates, add_bits
from .terms.ranges import range_penalty
from .terms.shifts import UNSHIFTED
from .terms.zones import zone_penalty

Group = dict[Any, tuple[Any, ...]]  # kernels that share code, each with arguments of its types
_log = logging.getLogger("rho_planner.compiling")


def groups(needs: Needs) -> list[Group]:
    """Return the kernels that a job needs, in groups that share code, the slowest first."""
    x, x1, x2, x3, x4 = 0.0, *(np.zeros([1] * axes) for axes in (1, 2, 3, 4))
    u1, u2, i1, edges = x1.astype(np.uint32), x2.astype(np.uint32), x1.astype(int), NO_EDGES
    route, into, ground, places = (x2, x1, x1), (x2, x3), Ground(x2, 0j, x), x1.astype(complex)
    rays = *route, plain(Links(places, x1, x1, x1, x, NO_CURVE, NO_CURVE)), x1
    curvature, band = (x1, u1, u1, x1), Heights(ground, ground, x, x, x2, edges)
    schedule: Group = {
        _solve_dual: (x2, x1, x1, x1, x, x, x, (x1, x1, x1, curvature, u1), x1, x2),
        _step_with_gram: (x2, x, curvature, x1, x1, u1, x2, x1),
        _along_step: (x2, x2, x1, x1, x, x2, x1),
    }
    links: Group = {
        _fill_rates: (*rays, x2, x2),
        add_bits: (*rays, x4, u1, u1, x1, x1, x, u2, x2, *into),
    }
    motion: Group = {
        energy: (*route, 0j, plain(PowerCurve(x, x, x, x)), x, *into),
        limit_penalty: (*route, 0j, plain(Limits(x, x, x, x, x, x)), UNSHIFTED, x, *into),
    }
    banded: Group = {
        factorise: (x2, x3, u2, x, x, x1),
        forward: (x2, x2, u2, x2),
        _backward: (x2, x1, u2, x1, x2),
    }
    heights: Group = {
        height_penalty: (*route, band, x, x, x, x1, UNSHIFTED, x, x, *into),
        trace_rays: (*rays, ground, x, x1, x, x2, x4, x2 > 0),
    }
    sorties: Group = {
        anneal_path: (x2.astype(int), edges, places, x1, x2, (i1, i1, x1), 0, 0),
        range_penalty: (*route, x1, x2, x1, x, *into),
    }
    zones: Group = {zone_penalty: (*route, edges, x, x, UNSHIFTED, x, x, x, *into)}
    sequences: Group = {anneal: (Tables(x3, x2, x3, x1, x), x3.astype(int), 0, 0, 0, x1)}
    wanted = (heights, needs.heights), (sorties, needs.sorties), (zones, needs.airspace)
    special = [group for group, is_needed in wanted if is_needed]
    return [links, schedule, *special, motion, banded, sequences, {_shorten: (i1, x2, x1 > 0)}]


def precompile(needs: Needs) -> None:
    """Load the kernels that a job needs, and first compile those that are not in the cache."""
    needed = groups(needs)
    missing = [group for group in needed if any(map(is_awaited, group))]

    def compile_group(index: int) -> None:
        _load(missing[index])

    # CPython maps and unmaps memory at each call that crosses the end of a 16 kB piece of its
    # stack, which can slow the compiler by half. A frame of just over 512 kB gets a piece of 1 MB.
    compile_group.__code__ = compile_group.__code__.replace(co_stacksize=2**16)
    if missing:
        _log.debug("compiled %d of %d", 0, len(missing))
    for done, _ in enumerate(on_all_cores(compile_group, range(len(missing))), 1):
        _log.debug("compiled %d of %d", done, len(missing))
    for group in needed:
        _load(group)


def _load(group: Group) -> None:
    for kernel, arguments in group.items():
        kernel.compile(tuple(map(numba.typeof, arguments)))
