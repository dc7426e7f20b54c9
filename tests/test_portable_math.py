import numpy as np

from vnbench import portable_math

RNG = np.random.default_rng(0)


def test_logarithms_and_powers_equal_numpys():
    exponents = RNG.uniform(-40, 40, 10_000)
    np.testing.assert_allclose(portable_math.exp10(exponents), 10**exponents, rtol=1e-13)
    np.testing.assert_allclose(portable_math.log10(10**exponents), exponents, rtol=0, atol=1e-13)
    assert (portable_math.log10(1.0), portable_math.exp10(0.0)) == (0, 1)


def test_bearings_run_clockwise_from_north():
    east, north = RNG.normal(size=(2, 10_000))
    expected = np.degrees(np.arctan2(east, north)) % 360
    np.testing.assert_allclose(portable_math.bearing(east, north), expected, rtol=0, atol=1e-12)
    axes = portable_math.bearing(np.array([0.0, 2, 0, -2, 0]), np.array([2.0, 0, -2, 0, 0]))
    np.testing.assert_equal(axes, [0, 90, 180, 270, np.nan])


def test_decibels_come_back_to_the_same_ratio():
    ratios = portable_math.from_db(RNG.uniform(-30, 200, 10_000))
    np.testing.assert_equal(portable_math.from_db(portable_math.to_db(ratios)), ratios)
