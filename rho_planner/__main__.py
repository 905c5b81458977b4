"""The `rho-planner` command."""

import atexit
import gc
import os

from .processes import exit_on_interrupt


def main() -> None:
    exit_on_interrupt(130)
    # The matrices are too small for threads, and an idle one would hand Ctrl-C to SCS.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries' objects all live to the end, and sifting them for cycles takes half a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from .cli import app

    app(prog_name="rho-planner")


if __name__ == "__main__":
    main()
