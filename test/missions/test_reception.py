import numpy as np
import pytest
from judge import totals
from loggers import changed, logger_site

from rho_planner import plan_flights


def test_each_nodes_margin_is_where_the_judge_begins_to_find_data_left():
    planned = plan_flights(given := logger_site(1, True, count=4, radio={"shadowing_db": 3}))
    plan, contacts = planned.flights[0].plan, planned.summary["contacts"].values()
    spare = np.array([each["spare_db"] for each in contacts])
    assert spare.min() >= given.radio.margin_db - 0.02
    for more, is_enough in ((-0.2, True), (0.2, False)):
        gains = given.radio.margin_db - spare - more
        nodes = [
            n.model_copy(update={"gain_db": g}) for n, g in zip(given.nodes, gains, strict=True)
        ]
        assert ((totals(changed(given, nodes=nodes), plan)[0] >= given.data) == is_enough).all()
    places = plan.at(np.linspace(0, plan.duration, 5000)).position
    for node, contact, airtime in zip(
        given.nodes, contacts, plan.durations @ plan.shares, strict=True
    ):
        closest = np.linalg.norm(places - (node.x, node.y), axis=1).min()
        assert contact["closest"] == pytest.approx(closest, abs=0.5)
        assert given.radio.connect_time < contact["seconds"] <= airtime + 1e-6
