"""The ways in which a request can fail."""


class BadInputError(ValueError):
    """A file, key or value is wrong. The message is one line that names it and the cause."""


class NoFeasiblePlanError(RuntimeError):
    """The input is valid, but no plan keeps its limits. The message says why."""


class BatteryTooSmallError(NoFeasiblePlanError):
    """There is a plan that keeps every other limit, but the battery does not allow it."""


def printable(text: str) -> str:
    """On one line, with what a terminal would obey written as escapes."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
