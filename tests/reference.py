"""What many tests share: small random instances, the plain LP, brute force, and runs in this process."""

import functools
import itertools

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from vnbench.model import Field, Instance, Problem, Provider, Sample, Stations
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import BudgetTracker, Limits
from vnbench.strategy.outcome import Outcome
from vnbench.strategy.search import Search


def random_instance(seed, stations=8, samples=3, points=12, weights=(1.0,), graded=False):
    """Return a 1 km square with mixed costs and sizes, often a free station, and points out of range."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 1000, (2, stations))
    reach = rng.choice([200.0, 350.0, 600.0], stations)
    cost = rng.choice([0, 0.2, 0.5, 1, 1.37], stations, p=[0.06, 0.24, 0.2, 0.3, 0.2])
    capacity = rng.choice([0.08, 0.2, 0.5], stations) * points * 1e8
    sites = Stations(np.array([f"s{s + 1}" for s in range(stations)]), x, y, cost, capacity, reach)
    even = rng.random() < 0.5
    drawn = []
    for _ in range(samples):
        px, py = rng.uniform(0, 1000, (2, points))
        nearness = 1 - np.hypot(px[:, None] - x, py[:, None] - y) / reach
        quality = nearness.clip(0) if graded else (nearness >= 0).astype(float)
        demand = np.full(points, 1e8) if even else rng.uniform(0.1e8, 2e8, points)
        drawn.append(Sample(demand, np.arange(points) % len(weights), csr_array(quality), px, py))
    field = Field(np.full((10, 10), points * 1e8 / 100 / len(weights)), 0.0, 0.0, 100.0)
    providers = tuple(Provider(f"p{p}", weight, field) for p, weight in enumerate(weights))
    return Instance(sites, providers, tuple(drawn))


def slicing_lp(instance, sample, z):
    """Return the gain per link, and A and b of `A @ δ <= b`, in units of 100 Mbit/s."""
    links = sample.links.tocoo()
    points, stations = links.shape
    matrix = np.zeros((points + stations, links.nnz))
    matrix[links.row, np.arange(links.nnz)] = links.data
    matrix[points + links.col, np.arange(links.nnz)] = 1
    limits = np.concatenate([sample.demand, instance.stations.capacity * z]) / 1e8
    return links.data * instance.weights[sample.provider[links.row]], matrix, limits


def lp_satisfaction(instance, z):
    """Return satisfaction by SciPy's LP. For tiny qualities, use `fuzz.oracle` instead."""
    served = offered = 0.0
    for sample in instance.samples:
        gain, matrix, limits = slicing_lp(instance, sample, z)
        served -= linprog(-gain, A_ub=matrix, b_ub=limits).fun if len(gain) else 0
        offered += instance.weights[sample.provider] @ sample.demand / 1e8
    return served / offered


def all_selections(instance):
    """Return every selection, one a row."""
    return np.array(list(itertools.product([False, True], repeat=len(instance.stations))))


def brute_force(instance):
    """Return a function from a goal to the least objective that the evaluator gives any selection."""
    evaluator = evaluator_for(instance)
    figures = [(instance.stations.cost_of(z), evaluator.satisfaction(z)) for z in all_selections(instance)]
    return lambda goal: min(itertools.starmap(Problem(instance, goal).objective, figures))


def search_on(instance, goal):
    """Return the handle that a strategy would get, with no limit."""
    budget = BudgetTracker(Problem(instance, goal), Limits(np.inf), lambda event: None)
    return Search(budget, evaluator_for(instance), 0, None)


# As in a worker, successive runs on an instance share its evaluator.
_shared_evaluator = functools.lru_cache(maxsize=2)(evaluator_for)


def run(strategy, instance, goal, seed=0, seconds=60.0, evaluations=None, start=None):
    """Run a strategy in this process, and return its outcome and its answer's objective."""
    problem, evaluator, outcome = Problem(instance, goal), _shared_evaluator(instance), Outcome(seconds)
    limits = Limits(seconds, evaluations)
    attempt(strategy, problem, evaluator, seed, limits, outcome.handle_event, start=start, catch=False)
    if outcome.answer is None:
        return outcome, None
    z = outcome.answer.selection(len(instance.stations))
    return outcome, problem.objective(instance.stations.cost_of(z), evaluator.satisfaction(z))
