"""The schedule that goes beside a mission, as CSV."""

import numpy as np

from ...model.plan import Plan
from ...model.values import Array
from ..results import table
from .mission import WAYPOINT, Mission


def schedule_csv(mission: Mission, plan: Plan) -> str:
    """Each slot's start, the mission item that is being flown to then, and the shares."""
    numbers = [k for k, item in enumerate(mission.items()) if item.command == WAYPOINT][2:]
    heading_for: Array = mission.on_board(np.array(numbers))[
        np.searchsorted(mission.legs.times[1:-1], plan.times[:-1], "right")
    ]
    rows = np.column_stack([plan.times[:-1], heading_for, plan.shares.round(9)])
    return table(("t", "item"), [node.name for node in mission.scenario.nodes], rows)
