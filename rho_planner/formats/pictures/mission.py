"""The picture of any mission, planned or flown: a view of its score."""

from collections.abc import Sequence

from ...missions.score import MissionScore
from ...model.plan import Plan
from ...model.values import Array
from ..figures import figure
from .fleet import fleet_picture
from .flights import flights_picture
from .lap import lap_picture


def planned_picture(score: MissionScore, routes: Sequence[Plan]) -> bytes:
    """Return a PNG. There is a route for each flight from home or, with none, for each lap."""
    numbers = [each.aircraft for each in score.flights or score.laps]
    subject = (
        f"{max(numbers)} aircraft" if score.fleet_size > 1 else f"A lap of {score.world.period:g} s"
    )
    return _picture(score, list(zip(numbers, routes, strict=True)), subject)


def flown_picture(score: MissionScore, routes: Sequence[Plan], before: Array) -> bytes:
    """Return a PNG. There is a route for each part of the score, and positions from `before`."""
    numbers = [each.aircraft for each in score.parts]
    subject = (
        f"{score.fleet_size} aircraft" if score.fleet_size > 1 else f"Lap {score.parts[0].number}"
    )
    return _picture(score, list(zip(numbers, routes, strict=True)), f"{subject} as flown", before)


def _picture(
    score: MissionScore, routes: list[tuple[int, Plan]], subject: str, before: Array | None = None
) -> bytes:
    title = f"{subject}: {figure(score.bits_per_joule)} bit/J"
    if score.fleet_size > 1:
        return fleet_picture(score, routes, title)
    if score.flights:
        return flights_picture(score, [plan for _, plan in routes])
    return lap_picture(score.world, routes[0][1], score.totals, title, before)
