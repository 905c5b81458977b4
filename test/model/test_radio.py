import numpy as np
import pytest
from support import scenario

from rho_planner import load_scenario
from rho_planner.formats.resolved import dump_scenario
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


@pytest.mark.parametrize(
    ("name", "widest_angle"),
    [("suburban", 20.34), ("urban", 42.44), ("dense-urban", 54.62), ("high-rise-urban", 75.52)],
)
def test_each_environment_has_its_published_angle_of_widest_coverage(name, widest_angle):
    degrees, gains = Radio(environment=name).pattern.T
    radius_db = gains + 20 * np.log10(np.cos(np.radians(degrees)) + 1e-9)
    assert degrees[radius_db.argmax()] == pytest.approx(widest_angle, abs=0.3)


def test_an_environment_adds_to_an_antenna_and_is_saved_as_part_of_its_pattern(write):
    radio = {"environment": "urban", "gain_by_elevation": "dipole"}
    given = scenario(radio=radio, simulation={"radio": {"environment": "dense-urban"}})
    assert np.interp(0, *given.radio.pattern.T) == pytest.approx(2.15 - 19.58, abs=0.01)
    again = load_scenario(write("again.yaml", dump_scenario(given)))
    assert (again.radio.pattern == given.radio.pattern).all()
    assert (again.true_radio.pattern == given.true_radio.pattern).all()
