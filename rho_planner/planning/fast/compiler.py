"""Compiles the kernels, and keeps the result wherever there is a place for it."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    # No fastmath: reordered sums would let the same input give different plans.
    kernel = numba.njit(error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # with nowhere to write, each run compiles
        try:
            kernel.enable_caching()
        except RuntimeError:  # neither the installation nor the home can be written
            numba.config.CACHE_DIR = str(_private_folder())
            kernel.enable_caching()
    return cast(Function, kernel)


def _private_folder() -> Path:
    """Among the temporary files. The cache holds code, so nobody else may have written there."""
    folder = Path(tempfile.gettempdir(), f"rho_planner-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder
