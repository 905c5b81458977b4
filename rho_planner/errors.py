"""The ways in which a request can fail."""


class BadInputError(ValueError):
    """A file, key or value is wrong. The message is one line that names it and the cause."""


class UserFunctionError(BadInputError):
    """A user's own rate or power function has failed. The message names it and its input."""


class NoFeasiblePlanError(RuntimeError):
    """The input is valid, but no plan keeps its limits. The message says why."""


class BatteryTooSmallError(NoFeasiblePlanError):
    """There is a plan that keeps every other limit, but the battery does not allow it."""


class NodeError(NoFeasiblePlanError):
    """One node is to blame. The `cause` reads on from its name."""

    def __init__(self, node: str, cause: str) -> None:
        super().__init__(node, cause)
        self.node, self.cause = node, cause

    def __str__(self) -> str:
        return f"node {self.node!r} {self.cause}"


class OutOfReachError(NodeError):
    """A node cannot be heard from anywhere that the aircraft may fly."""


class TooMuchDataError(NodeError):
    """A node's data would need a longer sortie than is ever planned."""


def printable(text: str) -> str:
    """On one line, with what a terminal would obey written as escapes."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
