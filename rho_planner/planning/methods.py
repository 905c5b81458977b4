"""The methods by name. Each is imported only when it is asked for, since both are slow to load."""

from functools import cache

from ..errors import BadInputError
from .window import Method

METHODS = ("fast", "paper")
SOLVERS = ("scs", "clarabel")


def check_names(method: str, solver: str) -> None:
    """Raises BadInputError unless both are known."""
    for key, name, known in (("method", method, METHODS), ("solver", solver, SOLVERS)):
        if name not in known:
            raise BadInputError(f"{key}: should be {' or '.join(known)}, not {name!r}")


@cache
def ready_method(name: str = "fast", solver: str = "scs") -> Method:
    """A method with all its code loaded and compiled."""
    check_names(name, solver)
    from .fast.method import FastMethod

    method: Method = FastMethod()
    if name == "paper":
        from .paper.method import PaperMethod

        method = PaperMethod(solver, starter=method)
    method.warm_up()
    return method
