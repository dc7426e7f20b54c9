import itertools
from dataclasses import replace

import numpy as np
from scipy import stats

from made_up import contest_of, run
from vnbench.analysis.overall import overall_ranking
from vnbench.analysis.standings import contests
from vnbench.analysis.statistics import equivalence
from vnbench.model import Goal


def over_draws(costs):
    """`costs` is draws × strategies."""
    return overall_ranking(
        [contest_of(own[:, None], scenario=f"draw{draw}") for draw, own in enumerate(costs)],
        lambda contest: contest.scenario,
    )


def test_across_instances_equal_strategies_differ_at_most_one_time_in_twenty():
    results = [over_draws(costs) for costs in np.random.default_rng(3).normal(10, 1, (300, 10, 3))]
    assert 0 < np.mean([result.cliques != [[0, 1, 2]] for result in results]) <= 0.05


def test_across_instances_a_better_strategy_stands_apart():
    result = over_draws(np.random.default_rng(4).normal([10, 6, 10], 1, (12, 3)))
    assert (result.labels[0], result.cliques, result.draws_needed) == ("s1", [[1, 2]], None)
    assert result.beats(0, 1) and not result.beats(1, 0)


def test_five_draws_are_too_few_and_six_would_do():
    assert over_draws(np.array([[1.0, 2.0]] * 5)).draws_needed == 6
    assert over_draws(np.array([[1.0, 2.0]] * 6)).beats(0, 1)


def test_many_alphas_on_one_draw_are_one_instance():
    many = [contest_of([[1], [2]], goal=Goal("alpha", alpha)) for alpha in range(1, 30)]
    assert overall_ranking(many, lambda contest: contest.scenario) is None


def test_failing_on_the_hard_instances_does_not_win():
    runs = [run("steady", scenario=name, cost=9) for name in "abc"]
    runs += [
        run("flaky", scenario=name, cost=1, status="error" if name > "a" else "finished") for name in "abc"
    ]
    assert overall_ranking(contests(runs), lambda contest: contest.scenario).labels == ["steady", "flaky"]


def test_the_ranges_of_places_hold_together_in_95_of_100_studies():
    means = np.array([10, 10.01, 10.02, 13])
    missed = narrowed = 0
    for costs in np.random.default_rng(5).normal(means, 1, (200, 12, 4)):
        result = over_draws(costs)
        ranges = [result.places(result.labels.index(f"s{index}")) for index in range(4)]
        missed += any(not best <= place <= worst for place, (best, worst) in enumerate(ranges, 1))
        narrowed += ranges[3] == (4, 4)
    assert missed <= 10
    assert narrowed >= 150


def test_a_difference_of_the_whole_margin_passes_as_equivalent_one_time_in_twenty():
    draws = np.random.default_rng(6).standard_t(3, (1000, 11)) * 0.004
    rate = np.mean([equivalence(0.01 + noise, 0.01) <= 0.05 for noise in draws])
    assert 0.02 <= rate <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / len(draws))


def test_equivalence_is_the_weaker_of_scipys_one_sided_tests():
    for differences in np.random.default_rng(7).normal(0.002, 0.005, (10, 14)):
        below = stats.wilcoxon(differences - 0.01, alternative="less").pvalue
        above = stats.wilcoxon(differences + 0.01, alternative="greater").pvalue
        assert equivalence(differences, 0.01) == max(below, above)


def test_twins_are_equivalent_and_a_noisy_rival_is_only_not_told_apart():
    rng = np.random.default_rng(8)
    base = rng.uniform(5, 50, 14)
    result = over_draws(np.column_stack([base, base, base * rng.normal(1, 0.1, 14)]))
    first, twin, noisy = (result.labels.index(f"s{index}") for index in range(3))
    assert result.equivalent(first, twin)
    assert not result.equivalent(first, noisy) and not result.differ(first, noisy)


def test_a_pair_shares_a_bar_exactly_if_it_does_not_differ():
    rng = np.random.default_rng(9)
    result = replace(over_draws(rng.normal(10, 1, (4, 7))), friedman=None)
    for differs in np.triu(rng.random((30, 7, 7)) < 0.4, 1):
        cliques = replace(result, p=np.where(differs | differs.T, 0.01, 1.0)).cliques
        for first, second in itertools.combinations(range(7), 2):
            assert any(first in each and second in each for each in cliques) != differs[first, second]
