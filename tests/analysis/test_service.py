import numpy as np
import pytest
from scipy.sparse import csr_array

from reference import lp_satisfaction, random_instance
from vnbench.analysis.service import Cause, best_signals, shares_unserved, unserved_points
from vnbench.model import Instance, Interference, Provider, Sample, Stations


def street(links, snr=None):
    """Two stations of capacity 5, and three points that ask for 1, 2 and 7."""
    two, places = np.ones(2), np.array([10.0, 20.0, 30.0])
    stations = Stations(np.array(["a", "b"]), two, two, two, 5 * two, two)
    heard = snr and csr_array(np.array(snr, float))
    links = csr_array(np.array(links, float))
    sample = Sample(np.array([1.0, 2.0, 7.0]), np.zeros(3, np.int64), links, places, places, heard)
    interference = snr and Interference(0.5, np.zeros(2, np.int64), 100.0)
    return Instance(stations, (Provider("all", 1.0, None),), (sample, sample), True, interference)


def test_each_cause_gets_its_own_demand():
    instance, first = street([[0, 0], [0, 1], [0.8, 0]]), np.array([True, False])
    assert shares_unserved(instance, first) == pytest.approx(dict(zip(Cause, [0.1, 0.2, 0.3], strict=True)))
    unserved = unserved_points(instance, first)
    assert np.bincount(unserved.cause, unserved.rate) == pytest.approx([1, 2, 3])
    assert unserved.x.tolist() == [10, 20, 30] * 2
    assert best_signals(instance, first).best[:3] == pytest.approx([np.nan, np.nan, 0.8], nan_ok=True)


def test_the_sinr_is_that_of_the_best_link_with_the_others_interfering():
    instance = street([[1, 1], [1, 0], [1, 0]], snr=[[30, 4], [10, 0], [1, 98]])
    both = np.ones(2, bool)
    assert best_signals(instance, both).best[:3] == pytest.approx([10, 10, np.nan], nan_ok=True)
    assert shares_unserved(instance, both)[Cause.NO_LEASED_LINK] == pytest.approx(0.7)


@pytest.mark.parametrize("graded", [False, True])
def test_the_causes_add_up_to_what_the_plain_lp_leaves(graded):
    instance, z = random_instance(3, weights=(1, 3), graded=graded), np.arange(8) % 3 == 0
    shares = shares_unserved(instance, z).values()
    assert min(shares) >= 0
    assert sum(shares) == pytest.approx(1 - lp_satisfaction(instance, z), abs=1e-8)
