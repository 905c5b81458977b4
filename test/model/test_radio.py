import numpy as np
import pytest

from rho_planner.model.radio import Radio


def test_the_presets_have_their_known_values():
    dipole = dict(Radio(gain_by_elevation="dipole").gain_by_elevation)
    assert (dipole[0], dipole[90]) == (2.15, -25)
    assert dipole[40] == pytest.approx(2.15 - 3.16, abs=0.05)
    lora = Radio(rate_table="lora")
    np.testing.assert_allclose(
        np.array(lora.rate_table)[[0, -1]], [(-20, 293), (-7.5, 5469)], atol=0.5
    )
    assert lora.bandwidth == 125e3
    assert Radio(rate_table="wifi").rate_table[-1] == (26, 54e6)
    assert Radio(rate_table="lte", bandwidth=2e6).rate_table[-1][1] == pytest.approx(11.109e6, 1e-4)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"rate_table": "5g"}, "choose from lora, wifi, lte"),
        ({"rate_table": [[5, 100], [0, 200]]}, "must rise"),
        ({"rate_table": [[5, 0]]}, "every rate is 0"),
        ({"gain_by_elevation": [[10, 0], [10, 1]]}, "must rise"),
    ],
)
def test_a_bad_table_is_refused(keys, cause):
    with pytest.raises(ValueError, match=cause):
        Radio(**keys)
