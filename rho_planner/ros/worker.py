"""The solver in a process of its own, where it holds up no callback and can be killed."""

import subprocess
import sys
import threading
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from queue import SimpleQueue

from ..flight.jobs import Answer, run
from ..flight.loop import Request
from ..planning.methods import ready_method
from ..processes import die_with_parent, start_child

GRACE = 3.0  # s beyond twice its budget before a solve counts as hung


class Worker:
    def __init__(self, method: str, solver: str) -> None:
        self.is_ready = False
        self._names = method, solver
        self._requests: SimpleQueue[Request] = SimpleQueue()
        self._answers: SimpleQueue[tuple[Request, Answer]] = SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed, self._starting = threading.Event(), threading.Lock()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, request: Request) -> None:
        self._requests.put(request)

    def answers(self) -> list[tuple[Request, Answer]]:
        return [self._answers.get() for _ in range(self._answers.qsize())]

    def close(self) -> None:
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
            try:
                self.is_ready = ours.recv()
                while True:
                    self._serve(ours, process)
            except (EOFError, OSError):
                self.is_ready = False
                ours.close()
                process.kill()
                process.wait()
                self._closed.wait(0.5)

    def _serve(self, pipe: Connection, process: "subprocess.Popen[bytes]") -> None:
        request = self._requests.get()
        while not self._requests.empty():  # the loop has given up on all but the last
            request = self._requests.get()
        watchdog = threading.Timer(2 * request.budget + GRACE, process.kill)
        watchdog.daemon = True
        watchdog.start()
        answer = Answer(failure="the solver hung or died, and was started again")
        try:
            pipe.send((request.job, request.budget))
            answer = pipe.recv()
        finally:
            watchdog.cancel()
            self._answers.put((request, answer))


def _work(descriptor: str, method_name: str, solver: str) -> None:
    die_with_parent()
    pipe, method = Connection(int(descriptor)), ready_method(method_name, solver)
    try:
        pipe.send(True)
        while True:
            job, budget = pipe.recv()
            pipe.send(run(job, method, budget))
    except (EOFError, OSError):
        return


if __name__ == "__main__":
    _work(*sys.argv[1:])
