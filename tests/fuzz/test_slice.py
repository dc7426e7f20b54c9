"""The slice of the fuzzer that every test run makes."""

import pytest

from fuzz.case import check_seed
from fuzz.runner import describe


@pytest.mark.parametrize("seed", range(25))
def test_a_case_shows_no_fault(seed):
    result = check_seed(seed)
    assert not result.faults, describe(seed, result)
