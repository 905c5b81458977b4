from itertools import count

import pytest
from mavlink_peer import MANUAL, Peer
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from support import scenario

from rho_planner.ros.nodes.lockstep import LIMIT_QOS, LIMIT_TOPIC


def in_step_with_the_nodes(graph, peer):
    """A busy machine cannot follow ten times real time, so the peer slows while a node lags."""
    limits, clock, ticks = {}, [0], count()

    def step():
        if next(ticks) % 5 == 0 or all(clock[-1] <= limit + 1 for limit in limits.values()):
            peer.step()

    subscribe = graph.node.create_subscription
    subscribe(Clock, "/clock", lambda said: clock.append(said.clock.sec), LIMIT_QOS)
    subscribe(
        Header, LIMIT_TOPIC, lambda said: limits.update({said.frame_id: said.stamp.sec}), LIMIT_QOS
    )
    return step


def test_the_planner_flies_a_mavlink_peer_from_the_ground(graph):
    peer = Peer(mode=MANUAL, armed=False)
    peer.wind = 3 - 2j
    graph.listen("/diagnostics").node.create_timer(0.01, in_step_with_the_nodes(graph, peer))
    common = {
        "scenario": graph.file(scenario(aircraft={"min_speed": 14, "max_speed": 35})),
        "use_sim_time": True,
    }
    graph.start("mavlink_node", url=peer.url, takeoff=True, **common)
    graph.start("planner_node", **common)
    graph.start("link_node", **common)
    graph.wait(lambda: graph.figure("laps_flown") > 0.25)
    peer.close()
    assert graph.figure("off_path") < 8
    assert (graph.figure("wind_east"), graph.figure("wind_north")) == pytest.approx(
        (3, -2), abs=0.1
    )
    assert graph.figure("joules") > 3e4
    assert "max_speed 35 m/s is above" in graph.status("mavlink_node")["message"]
    graph.wait_for_words("nothing from system 1", "mavlink_node")
