import cmath

import numpy as np
import pytest

from rho_planner.formats.geodesy import LocalFrame
from rho_planner.model.sections import Origin


@pytest.mark.parametrize("origin", [(47, 8), (89.99, 30), (-20, 180)])
def test_there_and_back_and_which_way_north_is(origin):
    frame, place = (
        LocalFrame(Origin(latitude=origin[0], longitude=origin[1])),
        np.array([3000.0, -800]),
    )
    degrees = frame.to_degrees(place)
    assert frame.to_metres(degrees)[0] == pytest.approx(place, abs=1e-5)
    northward = complex(*(frame.to_metres(degrees + np.array([1e-6, 0]))[0] - place))
    assert cmath.phase(northward / (1j * frame.true_north(degrees))) == pytest.approx(0, abs=1e-4)
