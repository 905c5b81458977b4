"""The solver in a process of its own, where it holds up no callback and can be killed."""

import sys
import threading
import time
from contextlib import suppress
from math import inf
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from subprocess import Popen
from typing import Any, Generic, Protocol, TypeVar

import psutil

from ...flight.tasks.answers import SolverCrash
from ...flight.tasks.request import Solvable, run
from ...planning.methods import ready_method
from ...planning.window import Needs
from ...processes import die_with_parent, prepare_for_imports, start_child
from ...sim.clock import DEAD_AFTER

GRACE = 3.0  # s beyond twice its budget before a solve counts as hung
WATCH_EVERY = 0.02  # s


class Solve(Protocol):
    """A request: a task, and the time for it."""

    @property
    def task(self) -> Solvable[Any]:
        """What is to be solved."""

    @property
    def budget(self) -> float:
        """The s that it may take."""


Order = TypeVar("Order", bound=Solve)


class Worker(Generic[Order]):
    """Runs requests in a child process, and replaces that if it hangs or dies."""

    def __init__(self, method: str, solver: str, heights: bool = False) -> None:
        self.is_ready = False
        self.counts_cpu = False  # budgets and answers are in processor time, not wall time
        self.cpu_seconds = 0.0  # that all its processes have used
        self._names = method, solver, str(int(heights))
        self._requests: SimpleQueue[Order] = SimpleQueue()
        self._answers: SimpleQueue[tuple[Order, Any]] = SimpleQueue()
        self._process: Popen[bytes] | None = None
        self._cpu_before = 0.0  # s, of the processes that have been replaced
        self._closed, self._starting = threading.Event(), threading.Lock()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, request: Order) -> None:
        """Queue a request, in the place of any that has not begun."""
        self._requests.put(request)

    def answers(self) -> list[tuple[Order, Any]]:
        """Return the requests that have been answered since the last call, with their answers."""
        return [self._answers.get() for _ in range(self._answers.qsize())]

    def close(self) -> None:
        """End the child process."""
        with self._starting:
            self._closed.set()
        if self._process:
            self._process.kill()
            self._process.wait()

    def _supervise(self) -> None:
        while True:
            ours, theirs = Pipe()
            with self._starting, theirs:
                if self._closed.is_set():
                    return
                arguments = [str(theirs.fileno()), *self._names]
                self._process = process = start_child(
                    __name__, arguments, pass_fds=[theirs.fileno()]
                )
            self._cpu_before = self.cpu_seconds
            try:
                self.is_ready = self._receive(ours, process.pid, inf)
                while True:
                    self._serve(ours, process.pid)
            except (EOFError, OSError):
                self.is_ready = False
                ours.close()
                process.kill()
                process.wait()
                self._closed.wait(0.5)

    def _serve(self, pipe: Connection, pid: int) -> None:
        request = self._requests.get()
        while not self._requests.empty():  # the loop has given up on all but the last
            request = self._requests.get()
        answer: Any = SolverCrash("the solver hung or died, and was started again")
        # A stopped process reads nothing, and a job may be more than the pipe holds.
        order = request.task, request.budget, self.counts_cpu
        threading.Thread(target=_send, args=(pipe, order), daemon=True).start()
        try:
            answer = self._receive(pipe, pid, 2 * request.budget + GRACE)
        finally:
            self._answers.put((request, answer))

    def _receive(self, pipe: Connection, pid: int, allowance: float) -> Any:
        """Raises TimeoutError if the process overruns its allowance, in s, or stops working."""
        cpu, wall, idle = self.cpu_seconds, time.monotonic(), 0.0
        while not pipe.poll(WATCH_EVERY):
            idle = 0.0 if self._has_worked(pid) else idle + WATCH_EVERY
            spent = self.cpu_seconds - cpu if self.counts_cpu else time.monotonic() - wall
            if spent > allowance or idle > DEAD_AFTER:
                raise TimeoutError
        self._has_worked(pid)
        return pipe.recv()

    def _has_worked(self, pid: int) -> bool:
        """Brings `cpu_seconds` up to date, and says whether it grew."""
        before = self.cpu_seconds
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            # A solve may fork. Those that have ended are in their parent's figures.
            family = [process, *map(psutil.Process, _children(pid))]
            used = sum(sum(each.cpu_times()[:4]) for each in family)
            self.cpu_seconds = max(self._cpu_before + used, before)
        return self.cpu_seconds > before


def _children(pid: int) -> list[int]:
    """psutil would read every process there is. Only Linux has this file, and only it forks."""
    with suppress(OSError):
        return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    return []


def _send(pipe: Connection, order: Any) -> None:
    with suppress(OSError, TypeError):  # the pipe has been closed under it
        pipe.send(order)


def _work(descriptor: str, method_name: str, solver: str, heights: str) -> None:
    die_with_parent()
    prepare_for_imports()
    pipe, method = (
        Connection(int(descriptor)),
        ready_method(method_name, solver, needs=Needs.in_flight(heights=heights == "1")),
    )
    try:
        pipe.send(True)
        while True:
            task, budget, counts_cpu = pipe.recv()
            pipe.send(run(task, method, budget, time.thread_time if counts_cpu else time.monotonic))
    except (EOFError, OSError):
        return


if __name__ == "__main__":
    _work(*sys.argv[1:])
