import pytest

from rho_planner import NoFeasiblePlanError
from rho_planner.planning.window import Deadline


def test_a_firm_share_gives_up_only_when_the_whole_budget_is_gone():
    now = 0
    share = Deadline(8, lambda: now).share(0.25)
    now = 3
    assert share.passed
    share.firm().check()
    now = 8
    share.check()
    with pytest.raises(NoFeasiblePlanError, match="time_budget"):
        share.firm().check()
