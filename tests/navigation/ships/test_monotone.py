import numpy as np
from scipy.interpolate import PchipInterpolator

from navigation.ships.monotone import monotone_cubic


def test_it_is_scipys_curve_through_rising_falling_and_level_tables():
    rng = np.random.default_rng(0)
    for case in range(300):
        knots = np.cumsum(rng.uniform(0.1, 3, rng.integers(2, 9)))
        values = np.cumsum(rng.integers(-3 * (case % 2), 6, len(knots)) / 3)
        at = np.append(knots, rng.uniform(-1, knots[-1] + 1, 20))
        expected = PchipInterpolator(knots, values)(at)
        np.testing.assert_allclose(monotone_cubic(knots, values, at), expected, 1e-12, 1e-12)
