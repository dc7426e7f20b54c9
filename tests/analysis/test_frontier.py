from dataclasses import replace

from made_up import run
from vnbench.analysis.frontier import equal_cost, pareto
from vnbench.model import Goal


def test_the_front_keeps_what_nothing_beats():
    assert pareto([(2, 0.5), (1, 0.4), (2, 0.7), (3, 0.7), (4, 0.9)]) == [(1, 0.4), (2, 0.7), (4, 0.9)]


def test_an_answer_is_matched_only_with_a_budget_that_covers_its_cost():
    def best(budget, cost, served):
        return run("exact", goal=Goal("budget", budget), cost=cost, train=served, claimed_bound=-served)

    answers = [run("ga", seed=seed, cost=cost) for seed, cost in enumerate([4, 5, 5.5, 6, 8, 30])]
    again = [replace(answer, goal=Goal("alpha", 50)) for answer in answers]
    matches = equal_cost(
        [*answers, *again, best(5.5, 5, 0.8), best(9, 8, 0.95), run("exact")], lambda _: 0.95
    )
    assert [match.best and match.best.cost for match in matches] == [None, 5, 5, None, 8, 8]
