import numpy as np
import pytest

from vnbench.model.sampling_error import standard_error


def test_the_standard_error_is_the_deviation_of_satisfaction_over_many_draws_of_unequal_samples():
    rng = np.random.default_rng(0)
    offered = rng.uniform(1, 5, (2000, 40))
    served = np.minimum(offered, rng.uniform(2, 4, offered.shape))
    totals = offered.sum(axis=1, keepdims=True)
    errors = [standard_error(*draw) for draw in zip(served / totals, offered / totals, strict=True)]
    assert np.mean(errors) == pytest.approx((served / totals).sum(axis=1).std(), rel=0.05)
