import os
import signal

import pytest

from rho_planner import NoFeasiblePlanError
from rho_planner.processes import interrupts_held, on_all_cores


def test_results_come_in_order_and_a_worker_begins_no_workers():
    def work(item):
        return item, set(on_all_cores(lambda _: os.getpid(), range(3))) == {os.getpid()}

    assert list(on_all_cores(work, range(5))) == [(item, True) for item in range(5)]


def test_a_workers_error_reaches_the_caller():
    def work(item):
        raise NoFeasiblePlanError(f"job {item}")

    with pytest.raises(NoFeasiblePlanError, match="job 0"):
        list(on_all_cores(work, range(2)))


def test_ctrl_c_outlasts_a_library_that_takes_it_for_itself():
    heard = []
    usual = signal.signal(signal.SIGINT, lambda *_: heard.append("ours"))
    try:
        with interrupts_held():
            ours = signal.signal(signal.SIGINT, lambda *_: heard.append("the library's"))
            signal.raise_signal(signal.SIGINT)
            signal.signal(signal.SIGINT, ours)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert heard == ["ours"]
