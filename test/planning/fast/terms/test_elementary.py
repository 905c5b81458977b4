import numba
import numpy as np

from rho_planner.planning.fast.terms.elementary import exponential, ln


@numba.njit
def both(x):
    return ln(np.exp(x)), exponential(x)


def test_they_are_right_to_ten_digits():
    x = np.append(np.linspace(-700, 700, 999), np.linspace(-1, 1, 999))
    logarithms, powers = np.array([both(each) for each in x]).T
    np.testing.assert_allclose(logarithms, x, atol=1e-10, rtol=1e-12)
    np.testing.assert_allclose(powers, np.exp(x), rtol=1e-10)
