import numpy as np
import pytest

from vnbench_ga import operators
from vnbench_ga.halting import Halting, fitter_neighbour


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def count_distinct(population):
    return len({row.tobytes() for row in population})


def test_the_first_generation_is_distinct_with_half_its_bits_set(rng):
    population = operators.first_generation(rng, 500, 10, 0.5)
    assert len(population) == count_distinct(population) == 500
    assert population.mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("stations", [1, 3, 6])
def test_a_generation_holds_every_selection_where_there_are_too_few(rng, stations):
    population = operators.first_generation(rng, 80, stations, 0.5)
    assert len(population) == count_distinct(population) == 2**stations


def test_the_elite_are_the_fittest_and_the_earlier_wins_a_tie():
    assert operators.fittest(np.arange(5), np.array([3, 1, np.inf, 1, 2]), 3).tolist() == [1, 3, 4]


@pytest.mark.parametrize(
    ("costs", "chances"),
    [
        ([1, 2, 4, np.inf], [4 / 7, 2 / 7, 1 / 7, 0]),
        ([0, 1, 0], [0.5, 0, 0.5]),
        ([np.inf, np.inf], [0.5, 0.5]),
        ([1e250, 3e250], [0.75, 0.25]),
    ],
)
def test_roulette_draws_in_proportion_to_fitness(rng, costs, chances):
    drawn = operators.roulette(rng, np.array(costs, float), 40_000)
    assert np.bincount(drawn, minlength=len(costs)) / 40_000 == pytest.approx(chances, abs=0.01)


def test_crossover_exchanges_half_the_bits_of_some_pairs_and_clones_the_rest(rng):
    parents = np.repeat([[False], [True]], 4000, axis=0).repeat(50, axis=1)
    first, second = operators.crossover(rng, parents, 0.7).reshape(2, 4000, 50)
    crossed = first.any(axis=1)
    assert (first ^ second).all()
    assert crossed.mean() == pytest.approx(0.7, abs=0.02)
    assert first[crossed].mean(axis=0) == pytest.approx(0.5, abs=0.04)


def test_mutation_flips_each_bit_either_way_once_in_s(rng):
    children = np.tile([True, False], (20_000, 10))
    assert (operators.mutate(rng, children, 1) ^ children).mean(axis=0) == pytest.approx(1 / 20, abs=0.006)


def test_uniqueness_drops_repeats_and_breeds_until_the_generation_is_full(rng):
    a, b, c, d = np.eye(4, dtype=bool)
    broods = iter([[a, b, b], [b, a], [c, d]])
    generation = operators.fill_distinct(rng, np.array([a]), lambda _: np.array(next(broods)), 3)
    assert (generation == [a, b, c]).all()


def test_uniqueness_ends_even_if_breeding_only_clones(rng):
    elite = np.zeros((1, 7), bool)
    assert count_distinct(operators.fill_distinct(rng, elite, lambda _: elite, 127)) == 127


def first_halt(halting, genome, cost):
    rules = ((g, halting.rule(g, np.array([genome(g)]), cost(g))) for g in range(1, 100))
    return next(((g, rule) for g, rule in rules if rule), None)


def test_the_fitness_halt_fires_when_the_fitness_has_stood():
    assert first_halt(Halting(0, 5, 9), lambda g: g, lambda g: min(g, 10)) == (15, "fitness")


def test_the_genome_halt_fires_while_the_fitness_keeps_falling():
    assert first_halt(Halting(0, 5, 9), lambda g: min(g, 10), lambda g: g) == (19, "genome")


def test_no_halt_fires_before_the_minimum_or_during_progress():
    assert first_halt(Halting(40, 5, 9), lambda g: 0, lambda g: 0) == (40, "fitness")
    assert first_halt(Halting(0, 5, 9), lambda g: g, lambda g: -g) is None


def test_the_one_bit_check_finds_the_fittest_neighbour_or_none():
    prices = np.ones(600)
    prices[[3, 555]] = -1, -2

    class Linear:
        def costs(self, population, generation):
            return population @ prices

    assert np.flatnonzero(fitter_neighbour(np.zeros(600, bool), 0, Linear(), 1)).tolist() == [555]
    assert fitter_neighbour(prices < 0, -3, Linear(), 1) is None
