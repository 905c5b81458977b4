"""The `rho-planner` command."""

import os
import sys
from contextlib import suppress

from .processes import exit_on_interrupt, prepare_for_imports


def main() -> None:
    """Run the command, and end with its exit status."""
    exit_on_interrupt(130)
    prepare_for_imports()
    from .cli import app

    try:
        try:
            app(prog_name="rho-planner")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:  # the readers and writers of files name their own
        with suppress(OSError):
            where = error.filename or "standard output"
            print(f"error: {where}: {error.strerror or error}", file=sys.stderr, flush=True)
        for stream in (1, 2):  # or Python would try to flush them again
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.exit(2)


if __name__ == "__main__":
    main()
