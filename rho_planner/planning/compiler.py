"""Compiles the kernels, and keeps the result wherever there is a place for it.

numba notices a change only in a kernel's own file, and not in the kernels that it calls. So the
cache's folder is named after all their sources together.
"""

import hashlib
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from ..model import units

Function = TypeVar("Function", bound=Callable[..., Any])
Plain = tuple[Any, ...]
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,  # a kernel makes no array, and so compiles and runs sooner
    "fastmath": {"contract", "arcp"},  # but no reordered sums, which would break `exponential`
}


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function)
    )


def plain(values: Plain) -> Plain:
    """Return named tuples as plain ones. Numba reads the names at each call, which is slow."""
    return tuple([plain(each) if isinstance(each, tuple) else each for each in values])


def compiled(function: Function) -> Function:
    """Compile a kernel on its first call, and keep it in the cache."""
    kernel = numba.njit(**OPTIONS)(function)
    if folder := _cache_folder(_root_of(function)):
        users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        with suppress(RuntimeError):  # as for a kernel that has no source file
            kernel.enable_caching()
        numba.config.CACHE_DIR = users_own
    return cast(Function, kernel)


def is_awaited(kernel: Any) -> bool:
    """Return whether there is a cache, and the kernel is neither there nor loaded."""
    folder = _cache_folder(_root_of(kernel.py_func))
    index = f"*/*.{kernel.__name__}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    return bool(folder and not kernel.signatures and not any(folder.glob(index)))


def _root_of(function: Callable[..., Any]) -> Path:
    """The folder that holds a kernel and all the kernels that it may call."""
    folder, ours = Path(function.__code__.co_filename).parent, Path(__file__).parent
    return ours if folder.is_relative_to(ours) else folder


@cache
def _cache_folder(package: Path) -> Path | None:
    """The first that can be written. With none, each run compiles."""
    sources = [file.read_bytes() for file in sorted(package.rglob("*.py"))]
    kernels = b"".join(source for source in sources if re.search(rb"@(compiled|inner)", source))
    kernels += Path(__file__).read_bytes()  # its options shape every kernel
    name = f"kernels-{hashlib.sha256(kernels + repr(units.GRAVITY).encode()).hexdigest()[:16]}"
    beside = package / "__pycache__"
    places: list[Callable[[], Path]] = [_as_asked, lambda: beside, _in_home, _private]
    for place in places:
        with suppress(KeyError, OSError, RuntimeError):
            (folder := place() / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            for stale in (
                set(beside.glob("kernels-*")) - {folder} if folder.parent == beside else ()
            ):
                shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _as_asked() -> Path:
    return Path(os.environ["NUMBA_CACHE_DIR"])


def _in_home() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "rho_planner")


def _private() -> Path:
    """Among the temporary files. The cache holds code, so nobody else may have written there."""
    folder = Path(tempfile.gettempdir(), f"rho_planner-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder
