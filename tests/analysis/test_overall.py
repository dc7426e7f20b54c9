import numpy as np

from made_up import contest_of, run
from vnbench.analysis.overall import overall_ranking
from vnbench.analysis.standings import contests
from vnbench.model import Goal


def over_draws(costs):
    """`costs` is draws × strategies."""
    return overall_ranking(
        [contest_of(own[:, None], scenario=f"draw{draw}") for draw, own in enumerate(costs)],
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
    many = [contest_of([[1], [2]], goal=Goal("alpha", alpha)) for alpha in range(1, 30)]
    assert overall_ranking(many, lambda contest: contest.scenario) is None


def test_failing_on_the_hard_instances_does_not_win():
    runs = [run("steady", scenario=name, cost=9) for name in "abc"]
    runs += [
        run("flaky", scenario=name, cost=1, status="error" if name > "a" else "finished") for name in "abc"
    ]
    assert overall_ranking(contests(runs), lambda contest: contest.scenario).labels == ["steady", "flaky"]
