"""A search and its walks in threads, in other processes and in copies."""

import contextlib
import copy
import multiprocessing
import pickle
import queue
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from reference import lp_satisfaction, random_instance
from vnbench import BudgetSpent
from vnbench.model import Goal, Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy import watchdog
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import Limits
from vnbench.strategy.outcome import Outcome

STATIONS = 16
BINARY = random_instance(1, STATIONS, 4, 150)
GRADED = random_instance(2, STATIONS, 2, 20, graded=True)
GUESSES = np.random.default_rng(0).random((300, STATIONS)) < 0.3
COPIERS = [copy.copy, copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))]


@pytest.fixture(autouse=True)
def quick_watchdog(monkeypatch):
    monkeypatch.setattr(watchdog, "_POLL_SECONDS", 0.1)


def outcome_of(select, instance=BINARY, evaluations=None, listener=None):
    outcome = Outcome(60)
    strategy = SimpleNamespace(name="probe", select=lambda problem, search: select(search))
    problem, limits = Problem(instance, Goal("alpha", 10)), Limits(60, evaluations)
    attempt(strategy, problem, evaluator_for(instance), 0, limits, listener or outcome.handle_event)
    return outcome


def assert_finishes(select, instance=BINARY):
    outcome = outcome_of(select, instance)
    assert outcome.ending.status == "finished", outcome.ending.traceback
    return outcome


@pytest.mark.parametrize(("instance", "count"), [(BINARY, 300), (GRADED, 30)], ids=["binary", "graded"])
def test_threads_get_the_scores_of_a_single_thread_and_each_counts_once(instance, count):
    def select(search):
        def figures(z):
            cuts, walk = search.cuts(z), search.walk(z)
            walk.move(drop=np.flatnonzero(z)[:1])
            moved = walk.objective
            walk.undo()
            tight = cuts.constant.sum() + cuts.slope.sum(axis=0) @ z
            return search.evaluate(z), search.satisfaction(z), tight, moved, walk.objective

        with ThreadPoolExecutor(6) as pool:
            threaded = np.array(list(pool.map(figures, GUESSES[:count])))
        assert threaded == pytest.approx(np.array([figures(z) for z in GUESSES[:count]]), abs=1e-7)

    assert assert_finishes(select, instance).evaluations == 2 * 5 * count


def test_threads_never_pass_the_limit_and_their_events_come_one_at_a_time():
    events, scored, overlaps, sending = [], [], [], threading.Lock()

    def listener(event):
        overlaps.append(sending.locked())
        with sending:
            time.sleep(0.0002)
            events.append(event)

    def select(search):
        def work(z):
            scored.append(search.evaluate(z))
            search.offer(z)
            search.note(last=scored[-1])

        with ThreadPoolExecutor(6) as pool:
            list(pool.map(work, GUESSES))

    outcome_of(select, evaluations=101, listener=listener)
    assert (len(scored), events[-1].evaluations, events[-1].content.status) == (101, 101, "budget")
    assert not any(overlaps)


def test_a_thread_that_outlives_select_can_do_nothing():
    events, held = [], []
    outcome_of(lambda search: held.extend([search, search.walk(GUESSES[0])]), listener=events.append)
    search, walk = held
    search.offer(GUESSES[1])
    search.prove(0.0)
    search.note(late=True)
    for use in (lambda: search.evaluate(GUESSES[1]), walk.move, walk.keep, walk.undo, walk.__copy__):
        with pytest.raises(BudgetSpent):
            use()
    assert search.done
    assert [event.kind for event in events] == ["start", "best", "end"]


def spend_all(search):
    while True:
        search.evaluate(GUESSES)


def in_a_thread(search, then):
    threading.Thread(target=spend_all, args=[search]).start()
    for thread in threading.enumerate():
        if "spend_all" in thread.name:
            thread.join()
    return then()


def wrapped(search, wrap):
    try:
        spend_all(search)
    except BudgetSpent as spent:
        raise wrap(spent)  # noqa: B904 (libraries do this)


@pytest.mark.parametrize(
    ("select", "status"),
    [
        (lambda search: in_a_thread(search, lambda: None), "budget"),
        (lambda search: in_a_thread(search, lambda: min([])), "budget"),
        (lambda search: in_a_thread(search, queue.Queue().get), "budget"),
        (lambda search: wrapped(search, lambda _: RuntimeError("the objective failed")), "budget"),
        (lambda search: wrapped(search, lambda spent: ExceptionGroup("tasks", [spent])), "budget"),
        (lambda search: wrapped(search, lambda spent: ExceptionGroup("tasks", [spent, OSError()])), "error"),
        (lambda search: wrapped(search, lambda spent: spent.misspelt), "error"),
    ],
)
def test_budget_spent_ends_the_run_however_it_arrives_but_hides_no_mistake(select, status):
    outcome = outcome_of(select, evaluations=20)
    assert (outcome.ending.status, outcome.evaluations) == (status, 20)
    assert (outcome.answer is None) == (status == "error")


def in_a_fork(use):
    process = multiprocessing.get_context("fork").Process(target=use)
    process.start()
    process.join()


def in_a_pool(method, function):
    with multiprocessing.get_context(method).Pool(1) as pool, contextlib.suppress(Exception):
        pool.map(function, GUESSES[:2])


def waits_for_a_fork(search):
    in_a_fork(lambda: search.evaluate(GUESSES[0]))
    queue.Queue().get()


@pytest.mark.parametrize(
    "misuse",
    [
        lambda search: in_a_fork(lambda: search.offer(GUESSES[0])),
        lambda search: in_a_fork(search.walk(GUESSES[0]).move),
        lambda search: in_a_pool("fork", search.walk(GUESSES[0]).gains),
        lambda search: in_a_pool("spawn", search.evaluate),
        waits_for_a_fork,
    ],
)
def test_use_in_another_process_is_an_error_even_if_swallowed(misuse):
    def select(search):
        misuse(search)
        return GUESSES[0]

    outcome = outcome_of(select)
    assert (outcome.ending.status, outcome.answer) == ("error", None)
    assert "another process" in outcome.ending.message and "threads" in outcome.ending.message


def test_a_process_that_leaves_the_search_alone_is_no_error():
    def select(search):
        in_a_fork(lambda: search.seconds_left)
        return GUESSES[search.evaluate(GUESSES).argmin()]

    assert assert_finishes(select).evaluations == len(GUESSES)


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("instance", [BINARY, GRADED], ids=["binary", "graded"])
def test_a_copied_walk_moves_and_undoes_on_its_own(instance, copier):
    def select(search):
        walk = search.walk(np.zeros(STATIONS, bool))
        walk.move(add=[0, 1])
        walk.move(add=2, threshold=-100)
        walk.move(add=3)
        twin = copier(walk)
        twin.move(add=4, drop=0)
        walk.move(add=5)
        for _ in range(3):
            twin.undo()
        twin.move(add=6)
        walk.undo()
        walk.move(drop=1)
        for each, leased in [(walk, [0, 3]), (twin, [0, 1, 6])]:
            assert np.flatnonzero(each.selection).tolist() == leased
            assert each.satisfaction == pytest.approx(lp_satisfaction(instance, each.selection))

    assert assert_finishes(select, instance).evaluations == 8


@pytest.mark.parametrize("copier", COPIERS)
def test_copies_of_a_search_and_of_its_methods_share_its_budget(copier):
    def select(search):
        while True:
            copier(search).evaluate(GUESSES[0])
            copier(search.evaluate)(GUESSES[1])

    outcome = outcome_of(select, evaluations=7)
    assert (outcome.ending.status, outcome.evaluations) == ("budget", 7)


def test_returning_none_leaves_the_last_offer_and_without_any_answer_is_an_error():
    def select(search):
        search.evaluate(GUESSES)
        search.offer(GUESSES[5])

    assert (assert_finishes(select).answer.selection(STATIONS) == GUESSES[5]).all()
    assert outcome_of(lambda search: None).ending.status == "error"
