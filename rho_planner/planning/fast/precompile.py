"""Compiles the kernels that are not in the cache yet, on all cores, and logs how far it has come.

A kernel that is missing here, or has other arguments, is still compiled at its first call.
"""

import logging
from typing import Any

import numba
import numpy as np

from ...processes import on_all_cores
from ..compiler import is_awaited
from ..geometry.close_enough import anneal_path
from ..geometry.tours import _shorten
from .solver.banded import backward, factorise, forward
from .solver.dual import _solve_dual
from .solver.simplex import along_step, multiplier_step
from .starts.annealing import Tables, anneal
from .terms.curves import NO_CURVE
from .terms.diffraction import trace_rays
from .terms.energy import PowerCurve, energy
from .terms.ground import Ground
from .terms.heights import Heights, height_penalty
from .terms.limits import Limits, limit_penalty
from .terms.links import Links, add_bits, slot_rates
from .terms.ranges import range_penalty
from .terms.shifts import UNSHIFTED
from .terms.zones import zone_penalty

Group = dict[Any, tuple[Any, ...]]  # kernels that share code, each with arguments of its types
_log = logging.getLogger("rho_planner.compiling")


def groups(*, heights: bool) -> list[Group]:
    """Return the kernels in groups that share code, the slowest to compile first."""
    x, x1, x2, x3, x4 = 0.0, *(np.zeros([1] * axes) for axes in (1, 2, 3, 4))
    u1, u2, edges = x1.astype(np.uint32), x2.astype(np.uint32), x2.astype(complex)
    route, into, ground = (x2, x1, x1), (x2, x3), Ground(x2, 0j, x)
    rays = *route, Links(edges[0], x1, x1, x1, x, NO_CURVE, NO_CURVE), x1
    level: list[Group] = [
        {
            _solve_dual: (x2, x1, x1, x1, x, x, x),
            multiplier_step: (x2, x, x2, x1, x1, u1),
            along_step: (x2, x2, x1, x1, x),
        },
        {slot_rates: rays, add_bits: (*rays, x4, u1, u1, x1, x1, x, u2, x2, *into)},
        {
            energy: (*route, 0j, PowerCurve(x, x, x, x), x, *into),
            limit_penalty: (*route, 0j, Limits(x, x, x, x, x, x), UNSHIFTED, x, *into),
        },
        {factorise: (x2, x3, u2, x, x, x1), forward: (x2, x2, u2, x2), backward: (x2, x1, u2)},
        {anneal: (Tables(x3, x2, x3, x1, x), x3.astype(int), 0, 0, 0, x1)},
        {zone_penalty: (*route, edges, x, UNSHIFTED, x, x, x, *into)},
        {anneal_path: (x2.astype(int), edges, edges[0], x1, x2, 0, 0)},
        {range_penalty: (*route, x1, x2, x1, x, *into)},
        {_shorten: (x1.astype(int), x2, x1 > 0)},
    ]
    band = Heights(ground, ground, x, x, x2, edges)
    free: list[Group] = [
        {height_penalty: (*route, band, x, x, x, x1, UNSHIFTED, x, x, *into)},
        {trace_rays: (*rays, ground, x, x1, x, x2, x4, x2 > 0)},
    ]
    return level[:2] + free + level[2:] if heights else level


def precompile(*, heights: bool) -> None:
    """Compile the kernels that are not in the cache; with `heights`, those for terrain too."""
    missing = [group for group in groups(heights=heights) if any(map(is_awaited, group))]

    def compile_group(index: int) -> None:
        for kernel, arguments in missing[index].items():
            kernel.compile(tuple(map(numba.typeof, arguments)))

    # CPython maps and unmaps memory at each call that crosses the end of a 16 kB piece of its
    # stack, which can slow the compiler by half. A frame of just over 512 kB gets a piece of 1 MB.
    compile_group.__code__ = compile_group.__code__.replace(co_stacksize=2**16)
    if missing:
        _log.debug("compiled %d of %d", 0, len(missing))
    for done, _ in enumerate(on_all_cores(compile_group, range(len(missing))), 1):
        _log.debug("compiled %d of %d", done, len(missing))
