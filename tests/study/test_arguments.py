import pytest

from vnbench.errors import InputError
from vnbench.study.arguments import parse_seeds


@pytest.mark.parametrize(
    ("given", "seeds"),
    [
        ("3", [0, 1, 2]),
        ("10-13", [10, 11, 12, 13]),
        ("7-7", [7]),
        ("9, 2 - 4,3", [9, 2, 3, 4]),
        ("4\N{EN DASH}5", [4, 5]),
        (["0-1", 8], [0, 1, 8]),
    ],
)
def test_a_range_of_seeds_includes_both_ends(given, seeds):
    assert parse_seeds(given, "seeds") == seeds


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("19-10", "Write 10-19"),
        ("0-99999999999", "more than 1,000,000"),
        ("1-2-3", "a seed is '1-2-3'"),
        ("10-", "seeds is '10-'"),
        ("-3", "seeds is '-3'"),
    ],
)
def test_a_bad_range_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        parse_seeds(given, "seeds")
