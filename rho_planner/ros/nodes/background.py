"""A thread for the work that would hold up a callback: long messages, and files."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait


class Background:
    """Does jobs in the order given. An error in one is raised where it is next looked at."""

    def __init__(self) -> None:
        self._thread, self._jobs = ThreadPoolExecutor(1), deque[Future[None]]()

    @property
    def is_busy(self) -> bool:
        """Whether any job is not yet done."""
        while self._jobs and self._jobs[0].done():
            self._jobs.popleft().result()
        return bool(self._jobs)

    def submit(self, job: Callable[[], None]) -> None:
        """Queue a job."""
        self._jobs.append(self._thread.submit(job))

    def finish(self, seconds: float) -> None:
        """Wait until all jobs are done, for so many s of wall time at most."""
        wait(self._jobs, seconds)
