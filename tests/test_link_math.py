import numpy as np
import pytest

from vnbench import InputError, LinkMath


def test_quality_is_the_attenuated_shannon_rate_between_its_two_ends():
    decibels = np.array([-10.1, -9.9, 0, 13, 22, 23])
    shannon = 0.6 * np.log2(1 + 10 ** (decibels / 10)) / LinkMath.PEAK_EFFICIENCY
    assert LinkMath.quality(decibels) == pytest.approx([0, *shannon[1:5], 1])


def test_an_option_takes_the_units_of_a_scenario():
    assert (LinkMath.parse("5 ft", "m"), LinkMath.parse("-3 dB", "dB")) == (1.524, -3)
    with pytest.raises(InputError, match="no length"):
        LinkMath.parse("9 dB", "m")
