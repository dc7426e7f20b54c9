from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ttest_rel

from made_up import run, town
from reference import lp_satisfaction
from vnbench.analysis.samples import paired_margin
from vnbench.analysis.standings import contests


def test_the_margin_over_test_samples_is_a_paired_t_interval():
    held_out = town().held_out
    selections = [["s1", "s2", "s3", "s4"], ["s5", "s6", "s7", "s8"]]
    served = [
        [
            lp_satisfaction(replace(held_out, samples=(one,)), np.isin(held_out.stations.id, ids))
            for one in held_out.samples
        ]
        for ids in selections
    ]
    runs = [run(ids[0], selected=ids, test=np.mean(own)) for ids, own in zip(selections, served, strict=True)]
    [contest] = contests(runs)
    margin = paired_margin(held_out, contest, contest.standings[1])
    low, high = ttest_rel(*served).confidence_interval()
    assert (margin.mean, margin.half_width) == pytest.approx((10 * abs(low + high), 10 * (high - low)))
