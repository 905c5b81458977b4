"""`QGC WPL 110`, for Mission Planner and MAVProxy."""

from math import isnan

from .mission import AutopilotMission


def waypoints(mission: AutopilotMission) -> str:
    """Return the text of a .waypoints file."""
    rows = [
        (
            k,
            int(k == 0),
            item.frame,
            item.command,
            *("NaN" if isnan(value) else value for value in item.parameters),
            *(f"{v:.8f}" for v in item.place),
            1,
        )
        for k, item in enumerate(mission.items)
    ]
    return "QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)
