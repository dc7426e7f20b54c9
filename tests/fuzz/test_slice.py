"""The slice of the fuzzer that every test run makes."""

import pytest

from fuzz.case import check_seed
from fuzz.runner import describe
from fuzz.settings import PLAIN, SETTINGS

# Some faults show in only one case of thousands. Each seed here fails if its fault is brought in.
# A change to what a seed draws needs new ones: bring the fault in, and fuzz until it shows.
SENSITIVE_SEEDS = {
    "an LP value read in SCIP's own scale": [3491, 5817],
    "HiGHS's presolve": [14890, 21095],
    "sdep's model of version 0.1, under a target at the ceiling": [18, 312],
    "giving up when one solve of CBC fails": [1006000],
}
CASES = [(seed, PLAIN) for seeds in SENSITIVE_SEEDS.values() for seed in seeds]
CASES += [(seed, list(SETTINGS)[seed % len(SETTINGS)]) for seed in range(20)]


@pytest.mark.parametrize(("seed", "setting"), CASES)
def test_a_case_shows_no_fault(seed, setting):
    result = check_seed(seed, setting)
    assert not result.faults, describe(seed, result)
