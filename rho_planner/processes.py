"""Ending promptly: on Ctrl-C with no traceback, and with no child left behind."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any

PR_SET_PDEATHSIG = 1
PARENT = "RHO_PLANNER_PARENT"
SHOW_CURSOR = b"\x1b[?25h\n"


def exit_on_interrupt(status: int) -> None:
    """For code with nothing to clean up. An exception could be lost in the compiler."""

    def leave(*_: object) -> None:
        if os.isatty(2):
            os.write(2, SHOW_CURSOR)
        os._exit(status)

    signal.signal(signal.SIGINT, leave)


def flag_on_interrupt() -> threading.Event:
    """For a loop that will look at the flag."""
    flag = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: flag.set())
    return flag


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
