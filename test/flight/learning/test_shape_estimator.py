import numpy as np
import pytest
from support import scenario

from rho_planner.flight.learning.shape_estimator import ShapeEstimator
from rho_planner.model.link_shape import reshaped
from rho_planner.model.values import from_db, to_db
from rho_planner.model.world import World

PASS = np.column_stack([np.linspace(-600, 1500, 900), np.zeros(900)])


def learnt(nominal, truth, noise_db):
    model, true = (World.of(scenario(radio=nominal | more)).channel for more in ({}, truth))
    true = true.with_gains(np.array([-5.0, 3, 0]))
    estimator, rng = ShapeEstimator(model), np.random.default_rng(0)
    for place in PASS:
        airtime = 0.2 * (np.arange(3) == (place[0] > 450))
        snr = true.snr(place) * from_db(rng.normal(0, noise_db, 3))
        estimator.observe(airtime * true.capacity(snr), airtime, place)
    if not (found := estimator.estimate()):
        return None
    miss = to_db(reshaped(model, found[0]).with_gains(found[1]).snr(PASS) / true.snr(PASS))
    return np.sqrt(np.mean(np.where(PASS[:, 0] > 450, miss[:, 1], miss[:, 0]) ** 2))


@pytest.mark.parametrize("nominal", [{}, {"rate_table": "lte", "tx_power": 2e-3}])
@pytest.mark.parametrize("truth", [{"path_loss_exponent": 2.5}, {"gain_by_elevation": "dipole"}])
def test_another_exponent_or_a_null_is_learnt(nominal, truth):
    assert learnt(nominal, truth, noise_db=2) < 1.2


@pytest.mark.parametrize("noise_db", [0, 5])
def test_gains_and_fading_alone_leave_the_model_as_it_is(noise_db):
    assert learnt({}, {}, noise_db) is None
