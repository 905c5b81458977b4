"""The schedule that goes beside a mission, as CSV."""

import numpy as np

from ..tracks import table
from .mission import AutopilotMission


def schedule_csv(mission: AutopilotMission) -> str:
    """Return each slot's start, the mission item that is being flown to then, and the shares.

    A lap is listed once.
    """
    rows, start = [], 0.0
    for (plan, _), legs, numbers in zip(
        mission.itinerary.parts, mission.legs, mission.heading_for, strict=True
    ):
        items = mission.on_board(np.array(numbers))[
            np.searchsorted(legs.times[1:-1], plan.times[:-1], "right")
        ]
        rows.append(
            np.column_stack(
                [start + (plan.times[:-1] - plan.start_time), items, plan.shares.round(9)]
            )
        )
        start += plan.duration
    return table(("t", "item"), mission.itinerary.world.names, np.vstack(rows))
