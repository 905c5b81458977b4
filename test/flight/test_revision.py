from functools import reduce
from itertools import permutations

import numpy as np
from errands import errand

from rho_planner.flight.revision import Revision
from rho_planner.model.airspace import Zone

ZONES = [Zone(polygon=[(k, 900), (k + 50, 900), (k, 950)]) for k in (0, 100, 200)]
FIRST = Revision.first(errand(data=[1e8, 2e8, 9e8]))


def test_changes_made_at_once_merge_to_the_same_in_any_order_and_lose_no_zone():
    clicks = [FIRST.with_node(np.array([x, 700.0]), 0) for x in (0, 300)]
    changes = [FIRST.with_zone(ZONES[0]), FIRST.with_zone(ZONES[1]), *clicks]
    merged = [reduce(Revision.merged, order).scenario for order in permutations(changes)]
    assert {(each.nodes[-1].x, frozenset(each.no_fly)) for each in merged} == {
        (300, frozenset(ZONES[:2]))
    }


def test_a_clearing_removes_only_what_went_before():
    old = FIRST.with_zone(ZONES[0])
    new = old.without_zones().with_zone(ZONES[2])
    assert old.merged(new).zones == new.merged(old).zones == (ZONES[2],)


def test_a_click_gets_a_free_name_and_the_median_data_and_a_second_is_ignored():
    once = FIRST.with_node(place := np.array([70.0, 700]), 0)
    assert once.with_node(place + 0.1, 0) is once
    twice = once.with_node(place + 50, 5e6).scenario
    assert [(node.name, node.data) for node in twice.nodes[3:]] == [
        ("click1", 2e8),
        ("click2", 5e6),
    ]
