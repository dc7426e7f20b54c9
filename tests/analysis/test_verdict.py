import numpy as np
import pytest

from made_up import contest_of
from vnbench.analysis.verdict import verdict


@pytest.mark.parametrize(("entries", "whole_numbers"), [(2, False), (2, True), (5, False), (5, True)])
def test_one_strategy_entered_several_times_beats_itself_at_most_one_time_in_twenty(entries, whole_numbers):
    costs = np.random.default_rng(1).normal(10, 1, (600, entries, 10))
    verdicts = [verdict(contest_of(own.round() if whole_numbers else own)) for own in costs]
    false_wins = np.mean([any(test.won for test in each.tests.values()) for each in verdicts])
    assert 0 < false_wins <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / len(costs))


def test_a_really_better_strategy_is_found():
    costs = np.random.default_rng(2).normal(10, 1, (100, 4, 10)) - np.array([[0], [0], [3], [0]])
    found = [
        contest.standings[0].label == "s2" and verdict(contest).clear for contest in map(contest_of, costs)
    ]
    assert np.mean(found) > 0.9


def test_the_correction_is_over_all_pairs_and_not_the_leaders_alone():
    result = verdict(contest_of([range(start, start + 5) for start in (0, 10, 20, 30)]))
    assert result.tests["s1"] == (pytest.approx(6 * 2 / 252), 1.0)


def test_a_deterministic_strategy_gets_a_sign_test_and_two_of_them_get_none():
    result = verdict(contest_of([[1], [2], range(3, 11)]))
    assert (result.tests["s1"].p, result.tests["s2"].p) == (None, pytest.approx(2 * 2 / 256))
    assert not result.clear


@pytest.mark.parametrize(("sizes", "needed"), [((3, 3), 4), ((1, 5), 6), ((5,) * 14, 8)])
def test_the_seeds_said_to_be_needed_are_the_fewest_that_can_show_a_difference(sizes, needed):
    def apart(seeds):
        counts = [size if size == 1 else seeds or size for size in sizes]
        return verdict(contest_of([100 * place + np.arange(count) for place, count in enumerate(counts)]))

    assert apart(None).seeds_for_any == needed
    assert not any(test.won for test in apart(needed - 1).tests.values())
    assert apart(needed).clear
    assert apart(needed).seeds_for_any is None
