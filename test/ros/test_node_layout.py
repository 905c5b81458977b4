import pytest
from fleets import fleet
from support import scenario

from rho_planner import BadInputError
from rho_planner.ros import node_layout


def test_an_aircraft_alone_has_no_namespace_and_no_coordinator():
    specs = node_layout.simulated(scenario(), {}, 5.0)
    assert {role[:2] for role in specs} == {
        (name, "") for name in ("planner_node", "link_node", "aircraft_node")
    }


def test_one_aircraft_of_a_fleet_leads_the_clock_and_waits_for_all_other_nodes():
    specs = node_layout.simulated(fleet(3), {}, 5.0)
    assert {role.namespace for role in specs} == {"", "uav1", "uav2", "uav3"}
    (leader,) = (role for role in specs if "speedup" in role.parameters)
    assert leader.parameters["followers"] == len(specs) - 1


@pytest.mark.parametrize(("count", "cause"), [(1, "need 2 address"), (2, "a home and an origin")])
def test_what_a_fleets_autopilots_lack_is_named(count, cause):
    with pytest.raises(BadInputError, match=cause):
        node_layout.flown(fleet(), {}, [{}] * count)
