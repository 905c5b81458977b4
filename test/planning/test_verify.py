from dataclasses import replace

import numpy as np
import pytest
from support import scenario

from rho_planner.model.plan import Plan
from rho_planner.model.world import World
from rho_planner.planning.verify import faults, separation_faults


def slot(first, last, seconds=4.0):
    velocities = np.array([first, last], float)
    positions = np.array([[0, 0], velocities.mean(0) * seconds])
    return Plan(np.array([0, seconds]), positions, velocities, np.full((1, 3), 1 / 3))


def check(plan, escaping=False, **keys):
    return " ".join(
        faults(World.of(scenario(**keys)), plan, (plan.start, plan.end), escaping=escaping)
    )


STRAIGHT = slot((20, 0), (20, 0))


@pytest.mark.parametrize(
    ("plan", "keys", "fault"),
    [
        (slot((4, 4), (4, -4)), {}, "below min_speed"),  # only between the knots
        (slot((28, 0), (31, 0)), {}, "above max_speed"),
        (STRAIGHT, {"wind": {"east": -11}}, "above max_speed"),
        (slot((20, 0), (20, 13)), {}, "acceleration"),
        (replace(STRAIGHT, positions=np.array([[0, 0], [80, 1.0]])), {}, "jumps"),
        (replace(STRAIGHT, shares=np.array([[0.5, 0.5, 0.1]])), {}, "shares"),
        (replace(STRAIGHT, shares=np.array([[np.nan, 0, 0]])), {}, "not finite"),
        (STRAIGHT, {"no_fly": [{"polygon": [[41, -50], [41.1, -50], [41, 50]]}]}, "no-fly"),
        (STRAIGHT, {"no_fly": [{"x": 40, "y": 30, "radius": 20}], "margin": 11}, "no-fly"),
        (
            slot((20, 6), (20, -6)),
            {"geofence": {"polygon": [[-9, -9], [99, -9], [99, 5], [-9, 5]]}},
            "geofence",
        ),
    ],
)
def test_each_broken_limit_is_named(plan, keys, fault):
    assert fault in check(plan, **keys)


def test_a_good_slot_passes_but_is_no_closed_lap():
    assert check(STRAIGHT) == ""
    assert "does not end" in " ".join(faults(World.of(scenario()), STRAIGHT, None))


def test_an_escape_may_begin_in_a_zone_but_not_enter_another():
    start, ahead = {"x": 0, "y": 0, "radius": 9}, {"x": 50, "y": 0, "radius": 9}
    bent = slot((20, -5), (20, 5))
    assert check(bent, escaping=True, no_fly=[start]) == ""
    assert "no-fly" in check(bent, no_fly=[start])
    assert "no-fly" in check(bent, escaping=True, no_fly=[start, ahead])


def test_separation_holds_between_the_knots_and_at_any_two_times():
    """The arc's top is 10 m above its ends, and the line passes it much later."""
    arc, line = slot((20, 10), (20, -10)), STRAIGHT.moved(np.array([0, 59.0])).starting_at(500)
    assert separation_faults([arc, line], 48) == []
    assert separation_faults([arc, line], 50) == [
        "the routes of aircraft 1 and 2 are only 49.0 m apart"
    ]
