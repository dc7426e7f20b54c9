import numpy as np

from reference import random_instance
from vnbench.model import Goal, Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.budget import BudgetTracker, Limits
from vnbench.strategy.events import Candidate
from vnbench.strategy.exchange import Exchange
from vnbench.strategy.search import Search


def test_best_is_the_better_of_the_runs_own_and_the_shared_selection(tmp_path):
    instance, exchange = random_instance(5, stations=11), Exchange(tmp_path / "best")
    tracker = BudgetTracker(Problem(instance, Goal("alpha", 1e6)), Limits(600), lambda event: None)
    search = Search(tracker, evaluator_for(instance), 0, None, exchange=exchange)
    one, two, every = (np.arange(11) < count for count in (1, 2, 11))
    assert search.best is None

    objective = search.evaluate(one)
    seen = search.best
    search.evaluate(np.zeros(11))
    exchange.write(Candidate.of(two), objective + 1)
    assert search.best is seen and np.array_equal(seen, one) and not seen.flags.writeable

    exchange.write(Candidate.of(two), objective - 1)
    assert np.array_equal(search.best, two)
    search.evaluate(every)
    assert search.best.all() and tracker.evaluations == 3


def test_an_exchange_that_cannot_be_written_stays_empty(tmp_path):
    exchange = Exchange(tmp_path / "gone" / "best")
    exchange.write(Candidate(b"\x80"), 1.0)
    assert exchange.read() == (None, np.inf)
