from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import vnbench
from reference import all_selections, brute_force, random_instance, run
from vnbench.authoring.specimens import as_link_table
from vnbench.model import Field, Goal, Instance, Problem, Provider, Stations
from vnbench.options import configure
from vnbench.slicing.evaluator import evaluator_for
from vnbench_ga import GeneticAlgorithm
from vnbench_ga.fitness import VoronoiFitness

ALPHA = Goal("alpha", 20)
BRIEF = {"min_generations": 20, "fitness_halt": 10, "genome_halt": 20, "max_generations": 150}
UNMETERED = SimpleNamespace(spend=lambda count: None)


def voronoi(instance, betas=(1.0,)):
    return VoronoiFitness(Problem(instance, ALPHA), UNMETERED, list(betas), 3, 1.015)


def with_stations(instance, **columns):
    return replace(instance, stations=replace(instance.stations, **columns))


def generations_of(monkeypatch, **options):
    """Each generation of a run, with its costs."""
    seen, costs = [], VoronoiFitness.costs

    def watched(self, population, generation):
        seen.append((population, costs(self, population, generation)))
        return seen[-1][1]

    monkeypatch.setattr(VoronoiFitness, "costs", watched)
    run(GeneticAlgorithm(max_generations=60, **options), random_instance(1, stations=20), ALPHA)
    return seen


def test_the_cost_equals_a_case_worked_on_paper():
    # Pixels at x = 5, 15, 25, 35. a wins the tie for the second, and the last is beyond the range of b.
    columns = [6, 24], [5, 5], [2, 4], [10, 100], [10, 10]
    stations = Stations(np.array(["a", "b"]), *np.array(columns, float))
    fields = [[4.0, 2, 0, 0]], [[0.0, 6, 1, 1]]
    providers = tuple(Provider(str(p), 1, Field(np.array(f), 0, 0, 10)) for p, f in enumerate(fields))
    fitness = voronoi(Instance(stations, providers, ()), betas=(2, 0.5))
    both, neither = fitness.costs(np.array([[True, True], [False, False]]), 10)
    load = 2 * 6 + 0.5 * 6
    assert both * 4 == pytest.approx(2 + 4 + 4 * (3 + (1.015**10 - 1) * (load - 10) / 10))
    assert neither == np.inf


def test_an_overflowing_penalty_still_ranks_by_overload():
    instance = random_instance(0)
    instance = with_stations(instance, capacity=instance.stations.capacity / 10)
    fitness, selections = voronoi(instance), all_selections(instance)[1:]
    late, very_late = fitness.costs(selections, 5000), fitness.costs(selections, 10**6)
    assert np.isfinite(very_late).all()
    assert very_late / very_late.min() == pytest.approx(late / late.min())


def test_the_answer_does_not_depend_on_the_currency_or_the_unit_of_rate():
    instance = random_instance(2, stations=25)
    (provider,), stations = instance.providers, instance.stations
    scaled = replace(
        with_stations(instance, cost=stations.cost * 1024, capacity=stations.capacity / 4096),
        providers=(replace(provider, field=replace(provider.field, demand=provider.field.demand / 4096)),),
    )
    first, second = (run(GeneticAlgorithm(**BRIEF), each, ALPHA)[0] for each in (instance, scaled))
    assert (first.answer.bits, first.notes) == (second.answer.bits, second.notes)


@pytest.mark.parametrize("seed", range(4))
def test_it_ends_at_the_fittest_selection_of_a_small_instance(seed):
    instance = random_instance(seed, stations=9)
    outcome, _ = run(GeneticAlgorithm(**BRIEF), instance, ALPHA)
    fitness, last = voronoi(instance), outcome.notes["generations"]
    reached = fitness.costs(outcome.answer.selection(9)[None], last)
    assert reached == pytest.approx(fitness.costs(all_selections(instance), last).min())


@pytest.mark.parametrize(
    ("beta", "most", "halt"), [(1e-6, 150, "fitness"), (100, 150, "genome"), (1, 5, "max_generations")]
)
def test_it_records_the_rule_that_fired(beta, most, halt):
    ga = GeneticAlgorithm(**{**BRIEF, "max_generations": most}, beta=beta)
    outcome, _ = run(ga, random_instance(0), ALPHA)
    assert (outcome.ending.status, outcome.notes["halt"]) == ("finished", halt)


@pytest.mark.parametrize("elitism", [True, False])
def test_a_fitter_neighbour_keeps_the_run_going(elitism):
    # Without crossover or mutation, only the one-bit check can improve on the first generation.
    instance = random_instance(3, stations=30)
    frozen = {"flips": 0, "crossover_probability": 0, "uniqueness": False, "population": 20, "beta": 1e-6}
    ga = GeneticAlgorithm(min_generations=0, fitness_halt=1, elite=1, elitism=elitism, **frozen)
    outcome, _ = run(ga, instance, ALPHA)
    z, fitness = outcome.answer.selection(30), voronoi(instance, [1e-6])
    assert outcome.notes["generations"] > 4
    assert fitness.costs(z ^ np.eye(30, dtype=bool), 1).min() >= fitness.costs(z[None], 1)


@pytest.mark.parametrize("elitism", [True, False])
def test_the_best_is_never_lost_with_elitism_alone(monkeypatch, elitism):
    bests = [costs.min() for _, costs in generations_of(monkeypatch, elitism=elitism, c_cap=1)]
    assert (np.diff(bests) <= 0).all() == elitism


@pytest.mark.parametrize("uniqueness", [True, False])
def test_generations_are_distinct_with_uniqueness_alone(monkeypatch, uniqueness):
    generations = [population for population, _ in generations_of(monkeypatch, uniqueness=uniqueness)]
    assert {len(population) for population in generations} == {80}
    assert all(len(np.unique(population, axis=0)) == 80 for population in generations) == uniqueness


@pytest.mark.parametrize("goal", [ALPHA, Goal("alpha", 0), Goal("target", 0.6), Goal("budget", 1.5)])
def test_the_slicing_fitness_reaches_the_optimum(goal):
    instance = random_instance(5, stations=9)
    _, objective = run(GeneticAlgorithm(fitness="slicing", **BRIEF), instance, goal)
    assert objective == pytest.approx(brute_force(instance)(goal))


def test_only_the_slicing_fitness_uses_alpha():
    assert not GeneticAlgorithm().uses_alpha
    assert GeneticAlgorithm(fitness="slicing").uses_alpha


@pytest.mark.parametrize("given", ["p1:3", "p0:0.5 + p1:3", {"p1": 3}])
def test_a_provider_s_beta_scales_its_field_alone(given):
    instance = random_instance(4, stations=25, weights=(1, 1))
    scaled = tuple(
        replace(provider, field=replace(provider.field, demand=provider.field.demand * beta))
        for provider, beta in zip(instance.providers, (0.5, 3), strict=True)
    )
    ga = configure(GeneticAlgorithm, {**BRIEF, "beta": 0.5, "provider_beta": given}, "ga")
    answer = run(ga, instance, ALPHA)[0].answer
    assert answer == run(GeneticAlgorithm(**BRIEF), replace(instance, providers=scaled), ALPHA)[0].answer
    assert answer != run(replace(ga, provider_beta=""), instance, ALPHA)[0].answer


def test_a_beta_for_an_unknown_provider_is_declined_with_the_known_names():
    outcome, _ = run(GeneticAlgorithm(provider_beta="video:2"), random_instance(0), ALPHA)
    assert outcome.ending.status == "unsupported"
    assert "'video', but the providers are p0" in outcome.ending.message


@pytest.mark.parametrize(
    "options",
    [{"provider_beta": text} for text in ("video", "1.2", "a:0", "a:nan", "a:1+a:2", {"a": -1})]
    + [{"population": 4}, {"beta": 0}, {"c_cap": 0.9}],
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(vnbench.InputError, match=next(iter(options))):
        configure(GeneticAlgorithm, options, "ga")


@pytest.mark.parametrize("column", ["cost", "capacity", "range"])
def test_a_column_of_zeros_is_no_division_by_zero(column):
    instance = with_stations(random_instance(0), **{column: np.zeros(8)})
    with np.errstate(invalid="raise", divide="raise"):
        outcome, _ = run(GeneticAlgorithm(**BRIEF), instance, ALPHA)
    assert outcome.answer.selection(8).any()


def test_the_voronoi_fitness_says_that_it_rounds_links_and_declines_a_link_table():
    graded, _ = run(GeneticAlgorithm(**BRIEF), random_instance(0, graded=True), ALPHA)
    table, _ = run(GeneticAlgorithm(**BRIEF), as_link_table(random_instance(0)), ALPHA)
    assert "rounds" in graded.notes["links"]
    assert table.ending.status == "unsupported" and "fitness=slicing" in table.ending.message


def test_it_matches_the_published_preliminary_result(shared):
    scenario = vnbench.load_scenario(shared / "cases/fixed-prelim/scenario.toml")
    ga, test = GeneticAlgorithm(**scenario.strategy_options["ga"]), evaluator_for(scenario.held_out)
    outcomes = [run(ga, scenario.instance, ALPHA, seed, seconds=600)[0] for seed in range(20)]
    answers = [outcome.answer.selection(60) for outcome in outcomes]
    assert 12 <= np.mean([z.sum() for z in answers]) <= 15
    assert np.mean([test.satisfaction(z) for z in answers]) > 0.99
