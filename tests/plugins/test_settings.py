"""Every bundled strategy under interference, and with required stations."""

import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from fuzz.solver_checks import BendersInScip
from interfering import interfering_instance, under_interference
from reference import all_selections, lp_satisfaction, random_instance, run
from vnbench.authoring.specimens import with_required
from vnbench.hooks import Plugins
from vnbench.model import Goal, Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.budget import BudgetTracker
from vnbench.strategy.specs import parse_strategies
from vnbench_benders import Benders

PLUGINS = Plugins()
NAMES = [*sorted(PLUGINS.strategies), "ga[fitness=slicing]", "anneal[start=random]", "aco[greed=0]"]
GOAL = Goal("alpha", 12)
# These need not find the optimum. Greedy ants all but always take a free station, even one that does harm.
WEAKER = {"greedy", "random", "ga", "aco"}


def strategy(text):
    (spec,) = parse_strategies(text, PLUGINS)
    return spec.build(spec.options)


def on_one_channel(instance):
    channel = np.zeros(len(instance.stations), np.int64)
    return replace(instance, interference=replace(instance.interference, activity=1.0, channel=channel))


INTERFERING = on_one_channel(interfering_instance(4, stations=8))
INSTANCES = {
    "required": with_required(random_instance(7, stations=12, points=16), [0, 3, 4, 9]),
    "interference": INTERFERING,
    "both": with_required(INTERFERING, [2]),
}


@functools.cache
def figures(instance):
    """The cost and satisfaction of every selection that has the required stations."""
    evaluator, stations = evaluator_for(instance), instance.stations
    selections = [z for z in all_selections(instance) if z[stations.required].all()]
    return [(stations.cost @ z, evaluator.satisfaction(z)) for z in selections]


def goals_for(instance):
    most = max(satisfaction for _, satisfaction in figures(instance))
    least_cost = instance.stations.cost @ instance.stations.required
    return [GOAL, Goal("target", 0.95 * most), Goal("budget", least_cost + 1.2)]


@pytest.mark.parametrize("setting", INSTANCES)
@pytest.mark.parametrize("name", NAMES)
def test_it_solves_a_small_instance_or_declines_with_a_reason(name, setting):
    instance = INSTANCES[setting]
    for goal in goals_for(instance):
        outcome, objective = run(strategy(name), instance, goal, evaluations=300)
        if (name == "sdep" and not instance.monotone) or (name == "ga" and goal.kind != "alpha"):
            assert outcome.ending.status == "unsupported"
            assert ("interfere" if name == "sdep" else "goal") in outcome.ending.message
            continue
        optimum = min(itertools.starmap(Problem(instance, goal).objective, figures(instance)))
        assert outcome.answer.selection(len(instance.stations))[instance.stations.required].all()
        assert name in WEAKER or objective == pytest.approx(optimum)
        if name in ("benders", "sdep"):
            assert outcome.bound == pytest.approx(optimum, abs=1e-5) and outcome.bound <= optimum + 1e-12


def test_that_target_is_one_that_all_stations_together_miss():
    everything = np.ones(8, bool)
    served = lp_satisfaction(under_interference(INTERFERING, everything), everything)
    assert served < goals_for(INTERFERING)[1].value


@pytest.mark.parametrize("solver", [Benders(), BendersInScip()])
def test_benders_shows_that_a_target_below_the_ceiling_is_out_of_reach(solver):
    most = max(satisfaction for _, satisfaction in figures(INTERFERING))
    assert most + 1e-3 < lp_satisfaction(INTERFERING, np.ones(8, bool))  # which ignores interference
    outcome, _ = run(solver, INTERFERING, Goal("target", most + 1e-3))
    assert (outcome.ending.status, outcome.notes["unreachable"], outcome.bounds) == ("finished", True, [])


@pytest.mark.parametrize("name", NAMES)
def test_it_copes_where_every_station_is_required(name):
    instance = with_required(random_instance(2, stations=7), range(7))
    outcome, _ = run(strategy(name), instance, Goal("alpha", 3), evaluations=50)
    assert outcome.answer.selection(7).all()


def with_idle_required_stations(instance, count):
    """The instance with free, required stations at its end, which are far from all demand."""
    stations = instance.stations
    extra = {"x": 1e7, "y": 1e7, "cost": 0, "capacity": 1, "range": 1, "required": True}
    columns = {name: np.append(getattr(stations, name), [value] * count) for name, value in extra.items()}
    stations = replace(stations, id=np.arange(len(stations) + count).astype(str), **columns)
    samples = tuple(
        replace(sample, links=csr_array(np.pad(sample.links.toarray(), [(0, 0), (0, count)])))
        for sample in instance.samples
    )
    return replace(instance, stations=stations, samples=samples)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("benders", "sdep", "lns")])
def test_required_stations_that_do_nothing_use_up_no_evaluation(name, monkeypatch):
    def selections_scored(instance):
        scored, observe = [], BudgetTracker.observe

        def record(tracker, selection, *figures):
            scored.append(selection[:20].tolist())
            return observe(tracker, selection, *figures)

        with monkeypatch.context() as patch:
            patch.setattr(BudgetTracker, "observe", record)
            outcome, _ = run(
                strategy(name), instance, Goal("budget", 2) if name != "ga" else GOAL, evaluations=200
            )
        return scored, outcome.answer.selection(20).tolist()

    instance = random_instance(1, stations=20, points=20)
    assert selections_scored(with_idle_required_stations(instance, 60)) == selections_scored(instance)


def test_the_voronoi_fitness_sees_a_required_station():
    instance = random_instance(2, stations=9)
    # The first station alone holds all demand, and costs far more than all others together.
    first = np.arange(9) == 0
    stations = replace(
        instance.stations,
        cost=np.where(first, 100.0, 1.0),
        capacity=np.full(9, 1e12),
        range=np.full(9, 1e4),
    )
    instance, ga = replace(instance, stations=stations), strategy("ga")
    assert run(ga, instance, GOAL, evaluations=2000)[0].answer.selection(9).tolist() != first.tolist()
    outcome, _ = run(ga, with_required(instance, [0]), GOAL, evaluations=2000)
    assert outcome.answer.selection(9).tolist() == first.tolist()
