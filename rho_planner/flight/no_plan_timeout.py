"""When a simulated flight that has no plan is given up."""

from ..errors import NoFeasiblePlanError

GIVE_UP = 120.0  # s of flight without a feasible plan


class NoPlanTimeout:
    """Ends a simulated flight that has had no plan for too long."""

    def __init__(self, now: float = 0.0) -> None:
        self._planned_at = now

    def check(self, no_plan: str | None, now: float, *, at_once: bool = False) -> None:
        """Raise NoFeasiblePlanError with the reason `no_plan`, once that has lasted too long."""
        if not no_plan:
            self._planned_at = now
        elif at_once or now - self._planned_at > GIVE_UP:
            raise NoFeasiblePlanError(no_plan)
