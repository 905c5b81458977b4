import numpy as np
import pytest

from rho_planner.model.airspace import Airspace, Zone

AROUND = np.column_stack([np.cos(angles := np.linspace(0, 6.3, 999)), np.sin(angles)])


@pytest.mark.parametrize("margin", [0, 30])
def test_polygons_for_circles_err_on_the_safe_side(margin):
    airspace = Airspace.of([Zone(x=0, y=0, radius=200)], Zone(x=0, y=0, radius=1000), margin)
    assert not airspace.contains((199.999 + margin) * AROUND).any()
    assert airspace.contains((202 + margin) * AROUND).all()
    assert airspace.contains((995 - margin) * AROUND).all()
    assert not airspace.contains((1000.001 - margin) * AROUND).any()


def test_both_halves_of_an_outline_that_crosses_itself_are_forbidden():
    bow_tie = Zone(polygon=[(0, 0), (100, 100), (100, 0), (0, 100)])
    places = np.array([[10, 50], [90, 50], [50, 90]])
    assert Airspace.of([bow_tie], None, 0).contains(places).tolist() == [False, False, True]
