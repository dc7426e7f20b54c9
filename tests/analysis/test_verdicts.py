import numpy as np
import pytest

from made_up import run
from vnbench.analysis.families import Family, draws
from vnbench.analysis.overall import across
from vnbench.analysis.standings import contests
from vnbench.analysis.verdict import verdict
from vnbench.model import Goal


def judged(costs, **others):
    """`costs` has each strategy's cost for each seed."""
    runs = [
        run(f"s{place}", seed=seed, cost=float(cost), deterministic=len(own) == 1, **others)
        for place, own in enumerate(costs)
        for seed, cost in enumerate(own)
    ]
    [contest] = contests(runs)
    return contest


@pytest.mark.parametrize(("entries", "whole_numbers"), [(2, False), (2, True), (5, False), (5, True)])
def test_one_strategy_entered_several_times_beats_itself_at_most_one_time_in_twenty(entries, whole_numbers):
    costs = np.random.default_rng(1).normal(10, 1, (600, entries, 10))
    verdicts = [verdict(judged(own.round() if whole_numbers else own)) for own in costs]
    false_wins = np.mean([any(duel.won for duel in each.duels.values()) for each in verdicts])
    assert 0 < false_wins <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / len(costs))


def test_a_really_better_strategy_is_found():
    costs = np.random.default_rng(2).normal(10, 1, (100, 4, 10)) - np.array([[0], [0], [3], [0]])
    found = [contest.standings[0].label == "s2" and verdict(contest).clear for contest in map(judged, costs)]
    assert np.mean(found) > 0.9


def test_the_correction_is_over_all_pairs_and_not_the_leaders_alone():
    result = verdict(judged([range(start, start + 5) for start in (0, 10, 20, 30)]))
    assert result.duels["s1"] == (pytest.approx(6 * 2 / 252), 1.0)


def test_a_deterministic_strategy_gets_a_sign_test_and_two_of_them_get_none():
    result = verdict(judged([[1], [2], range(3, 11)]))
    assert (result.duels["s1"].p, result.duels["s2"].p) == (None, pytest.approx(2 * 2 / 256))
    assert not result.clear


@pytest.mark.parametrize(("sizes", "needed"), [((3, 3), 4), ((1, 5), 6), ((5,) * 14, 8)])
def test_the_seeds_said_to_be_needed_are_the_fewest_that_can_show_a_difference(sizes, needed):
    def apart(seeds):
        counts = [size if size == 1 else seeds or size for size in sizes]
        return verdict(judged([100 * place + np.arange(count) for place, count in enumerate(counts)]))

    assert apart(None).seeds_for_any == needed
    assert not any(duel.won for duel in apart(needed - 1).duels.values())
    assert apart(needed).clear
    assert apart(needed).seeds_for_any is None


def over_draws(costs):
    """`costs` is draws × strategies."""
    return across(
        [judged(own[:, None], scenario=f"draw{draw}") for draw, own in enumerate(costs)],
        lambda contest: contest.scenario,
    )


def test_across_instances_equal_strategies_differ_at_most_one_time_in_twenty():
    results = [over_draws(costs) for costs in np.random.default_rng(3).normal(10, 1, (300, 10, 3))]
    assert 0 < np.mean([result.cliques != [(0, 2)] for result in results]) <= 0.05


def test_across_instances_a_better_strategy_stands_apart():
    result = over_draws(np.random.default_rng(4).normal([10, 6, 10], 1, (12, 3)))
    assert (result.labels[0], result.cliques, result.draws_needed) == ("s1", [(1, 2)], None)
    assert result.beats(0, 1) and not result.beats(1, 0)


def test_five_draws_are_too_few_and_six_would_do():
    assert over_draws(np.array([[1.0, 2.0]] * 5)).draws_needed == 6
    assert over_draws(np.array([[1.0, 2.0]] * 6)).beats(0, 1)


def test_many_alphas_on_one_draw_are_one_instance():
    many = [judged([[1], [2]], goal=Goal("alpha", alpha)) for alpha in range(1, 30)]
    assert across(many, lambda contest: contest.scenario) is None


def test_only_another_seed_or_other_stations_make_another_draw():
    families = {
        "first": Family.of("a", {"seed": 1}),
        "more samples": Family.of("a", {"seed": 1, "samples": 9}),
        "same sites": Family.of("b", {"seed": 1}),
        "second": Family.of("a", {"seed": 2}),
        "elsewhere": Family.of("c", {"seed": 1}),
    }
    entered = [judged([[1]], scenario=label) for label in families]
    found = list(draws(entered, families, lambda instance: instance == "elsewhere").values())
    assert [found.index(draw) for draw in found] == [0, 0, 0, 3, 4]


def test_failing_on_the_hard_instances_does_not_win():
    runs = [run("steady", scenario=name, cost=9) for name in "abc"]
    runs += [
        run("flaky", scenario=name, cost=1, status="error" if name > "a" else "finished") for name in "abc"
    ]
    assert across(contests(runs), lambda contest: contest.scenario).labels == ["steady", "flaky"]
