import pytest

from made_up import run
from vnbench.analysis.convergence import anytime_score
from vnbench.analysis.standings import contests
from vnbench.model import Goal


def score(goal, answers):
    """The best known answer costs 8 and serves 90%, and the limit is 60 s."""
    [contest] = contests([run("best", goal=goal, cost=8, train=0.9)])
    return anytime_score([(seconds, 1, cost, served) for seconds, cost, served in answers], contest)


@pytest.mark.parametrize(
    ("goal", "answers", "expected"),
    [
        (Goal("alpha", 20), [], 1),
        (Goal("alpha", 20), [(0, 8, 0.9)], 0),
        (Goal("alpha", 20), [(6, 6, 0.5), (21, 8, 0.9)], (6 + 15 * 6 / 16) / 60),
        (Goal("alpha", 20), [(30, 7, 0.9)], 0.5),
        (Goal("alpha", 20), [(0, 8, 0.9), (45, 18, 0.9)], 15 * 0.5 / 60),
        (Goal("alpha", 20), [(61, 8, 0.9)], 1),
        (Goal("target", 0.85), [(3, 2, 0.5), (12, 10, 0.95)], (12 + 48 * 0.2) / 60),
        (Goal("budget", 8), [(0, 9, 1.0), (15, 5, 0.6)], (15 + 45 / 3) / 60),
    ],
)
def test_the_anytime_score_is_the_mean_distance_from_the_best(goal, answers, expected):
    assert score(goal, answers) == pytest.approx(expected)
