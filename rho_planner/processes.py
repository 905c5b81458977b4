"""Other processes, and ending promptly: on Ctrl-C with no traceback, and no child left behind."""

import atexit
import contextlib
import ctypes
import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

PR_SET_PDEATHSIG = 1
PARENT = "RHO_PLANNER_PARENT"
SHOW_CURSOR = b"\x1b[?25h\n"
Item = TypeVar("Item")
Result = TypeVar("Result")
_work: Callable[[Any], Any] | None = None  # in a worker, which begins no workers of its own


def prepare_for_imports() -> None:
    """Set up a process of our own, before it imports the numerical libraries."""
    # The matrices are too small for threads, and an idle one would hand Ctrl-C to SCS.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries' objects all live to the end, and sifting them for cycles takes half a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def keep_collections_short() -> None:
    """Once a node has started: collect garbage often, and never sift what was loaded until now."""
    gc.freeze()
    gc.set_threshold(2000)


def exit_on_interrupt(status: int) -> None:
    """Make Ctrl-C end the process at once, with this status.

    For code with nothing to clean up. An exception could be lost in the compiler.
    """

    def leave(*_: object) -> None:
        if os.isatty(2):
            os.write(2, SHOW_CURSOR)
        os._exit(status)

    signal.signal(signal.SIGINT, leave)


def flag_on_interrupt() -> threading.Event:
    """Return a flag that Ctrl-C or SIGTERM sets, for a loop that will look at it."""
    flag = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: flag.set())
    return flag


@contextlib.contextmanager
def interrupts_held() -> Iterator[None]:
    """Keep Ctrl-C back from this thread until the end, for a library that would swallow it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def start_child(module: str, arguments: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Run one of our modules out of reach of Ctrl-C, which is the parent's to handle."""
    environment = os.environ | {PARENT: str(os.getpid())}
    command = [sys.executable, "-m", module, *arguments]
    return subprocess.Popen(command, env=environment, start_new_session=True, **options)


def die_with_parent() -> None:
    """In a child: be killed when the parent ends, however it ends."""
    if (parent := os.environ.pop(PARENT, None)) is None:
        return
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != int(parent):
        os._exit(0)


def on_all_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Yield the result of `work` for each item, in order.

    The workers are forks, which have the compiled kernels at once. Only Linux forks safely, so
    elsewhere the jobs are done in turn.
    """
    can_fork = sys.platform == "linux" and not (_work or multiprocessing.current_process().daemon)
    if len(items) < 2 or not can_fork or (cores := len(os.sched_getaffinity(0))) < 2:
        yield from map(work, items)
        return
    context, given = multiprocessing.get_context("fork"), (work, os.getpid())
    pool = ProcessPoolExecutor(min(cores, len(items)), context, _begin_work, given)
    try:
        yield from pool.map(_do, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _begin_work(work: Callable[[Any], Any], parent: int) -> None:
    global _work
    _work, os.environ[PARENT] = work, str(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    die_with_parent()


def _do(item: object) -> Any:
    assert _work
    return _work(item)
