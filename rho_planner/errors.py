"""The two ways in which a request can fail."""


class BadInputError(ValueError):
    """A file, key or value is wrong. The message is one line that names it and the cause."""


class NoFeasiblePlanError(RuntimeError):
    """The input is valid, but no plan keeps its limits. The message says why."""
