"""How far strategies run past a time limit on instances of extreme shapes, and the memory that they take.

    python benchmarks/overruns.py greedy anneal "sdep[solver=highs]" [--seconds 2] [--shapes wide dense]

Each run has a process of its own. With `--cpu`, processor time stands in for the clock on a busy machine.
"""

import argparse
import multiprocessing
import os
import sys
import time
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
import psutil
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from vnbench.execution.monitor import grace
from vnbench.hooks import Plugins
from vnbench.model import Field, Goal, Instance, Problem, Provider, Sample, Stations
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import Limits
from vnbench.strategy.events import Event
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.strategy.protocol import SelectionStrategy

SIDE = 10_000.0  # of a geometric instance's square, in metres
PIXELS = 300  # along each side of its demand field
PATIENCE = 3  # a run is killed after this many times the grace


class Shape(NamedTuple):
    """One sample's size. `capacity` is all stations' together, as a multiple of the demand."""

    points: int
    stations: int
    links: int
    goal: str
    capacity: float = np.inf
    graded: bool = False
    geometric: bool = False


SHAPES = {
    "wide": Shape(500, 60_000, 500_000, "target"),
    "wide-binding": Shape(500, 60_000, 500_000, "alpha", capacity=100),
    "wide-graded": Shape(500, 60_000, 500_000, "budget", capacity=100, graded=True),
    "wide-map": Shape(500, 60_000, 500_000, "alpha", capacity=100, geometric=True),
    "dense": Shape(1000, 5000, 1_000_000, "budget"),
    "dense-binding": Shape(1000, 5000, 1_000_000, "target", capacity=5),
    "dense-graded": Shape(1000, 5000, 1_000_000, "alpha", capacity=5, graded=True),
    "sparse": Shape(100_000, 5000, 1_000_000, "target"),
    "sparse-binding": Shape(100_000, 5000, 1_000_000, "budget", capacity=2),
    "sparse-graded": Shape(100_000, 5000, 1_000_000, "target", capacity=2, graded=True),
    "sparse-map": Shape(100_000, 5000, 1_000_000, "alpha", capacity=2, geometric=True),
    "tall-graded-map": Shape(100_000, 100, 1_000_000, "alpha", capacity=1.5, graded=True, geometric=True),
}


class Result(NamedTuple):
    """How a run ended, its seconds past the limit, and the most memory seen, in MB."""

    status: str
    past: float
    memory: float
    answered: bool


def problem_of(shape: Shape, seed: int) -> Problem:
    """Draw an instance of about this many links, with a goal that takes many stations."""
    rng = np.random.default_rng(seed)
    demand = 1e6 * rng.uniform(0.5, 1.5, shape.points)
    cost = rng.integers(1, 101, shape.stations).astype(float)
    mean_capacity = min(shape.capacity / shape.stations, 2.0) * demand.sum()
    capacity = mean_capacity * rng.uniform(0.5, 1.5, shape.stations)
    sites, places = np.full((shape.stations, 2), np.nan), np.full((shape.points, 2), np.nan)
    reach, field = np.nan, None
    if shape.geometric:
        sites, places = SIDE * rng.random(sites.shape), SIDE * rng.random(places.shape)
        reach = SIDE * np.sqrt(shape.links / (np.pi * shape.points * shape.stations))
        pairs = KDTree(places).sparse_distance_matrix(KDTree(sites), reach, output_type="ndarray")
        point, station = pairs["i"], pairs["j"]
        field = Field(np.full((PIXELS, PIXELS), demand.sum() / PIXELS**2), 0.0, 0.0, SIDE / PIXELS)
    else:
        chosen = rng.choice(shape.points * shape.stations, shape.links, replace=False)
        point, station = np.divmod(chosen, shape.stations)
    quality = rng.uniform(0.1, 1, len(point)) if shape.graded else np.ones(len(point))
    links = csr_array((quality, (point, station)), shape=(shape.points, shape.stations))
    ids = np.array([f"s{index}" for index in range(shape.stations)])
    stations = Stations(ids, *sites.T.copy(), cost, capacity, np.full(shape.stations, reach))
    sample = Sample(demand, np.zeros(shape.points, np.int64), links, *places.T.copy())
    instance = Instance(stations, (Provider("all", 1.0, field),), (sample,), shape.geometric)
    # About what it costs to reach every point and to hold all the demand.
    needed = cost.mean() * max(shape.stations / shape.capacity, shape.points * shape.stations / shape.links)
    values = {"alpha": 3 * needed, "target": 0.95, "budget": needed / 2}
    return Problem(instance, Goal(shape.goal, float(values[shape.goal])))


def measure(strategy: SelectionStrategy, problem: Problem, seconds: float, cpu: bool) -> Result:
    """Run a strategy in a forked process, and kill it well after vnbench would have."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=_run, args=(strategy, problem, seconds, cpu, sender)
    )
    child.start()
    sender.close()
    process = psutil.Process(child.pid)
    clock = (lambda: sum(process.cpu_times()[:2])) if cpu else time.perf_counter
    outcome, memory = Outcome(seconds), 0.0
    outcome.handle_event(receiver.recv())  # the start
    started = clock()
    while outcome.ending is None:
        memory = max(memory, process.memory_info().rss / 1e6)
        if receiver.poll(0.05):
            outcome.handle_event(receiver.recv())
        elif (spent := clock() - started) > seconds + PATIENCE * grace(seconds):
            outcome.handle_event(Event("end", spent, outcome.evaluations, Ending("killed")))
    child.kill()
    child.join()
    if outcome.ending.traceback:
        print(outcome.ending.traceback, file=sys.stderr)
    return Result(outcome.ending.status, outcome.seconds - seconds, memory, outcome.answer is not None)


def _run(
    strategy: SelectionStrategy, problem: Problem, seconds: float, cpu: bool, sender: Connection
) -> None:
    if cpu:
        time.perf_counter = time.process_time
    attempt(strategy, problem, evaluator_for(problem.instance), 0, Limits(seconds), sender.send)
    os._exit(0)  # a solver's thread may still be at work


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("strategies", nargs="+")
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cpu", action="store_true")
    arguments = parser.parse_args()
    strategies = {name: _strategy(name) for name in arguments.strategies}
    results: dict[str, dict[str, Result]] = {name: {} for name in strategies}
    for shape in arguments.shapes:
        problem = problem_of(SHAPES[shape], arguments.seed)
        evaluator_for(problem.instance).warm_up()
        for name, strategy in strategies.items():
            result = results[name][shape] = measure(strategy, problem, arguments.seconds, arguments.cpu)
            answer = "" if result.answered else "no answer"
            line = f"{shape:16}{name:22}{result.past:+6.2f} s{result.memory:6.0f} MB  {result.status}"
            print(line, answer, flush=True)
    print(
        "\n| strategy | most past the limit | on | peak memory | answered | declined |\n" + "|---" * 6 + "|"
    )
    for name, by_shape in results.items():
        past, shape = max((result.past, shape) for shape, result in by_shape.items())
        memory = max(result.memory for result in by_shape.values())
        answered = sum(result.answered for result in by_shape.values())
        declined = sum(result.status == "unsupported" for result in by_shape.values())
        print(
            f"| `{name}` | {max(past, 0):.2f} s | {shape} | {memory:.0f} MB "
            f"| {answered} of {len(by_shape)} | {declined} |"
        )


def _strategy(text: str) -> SelectionStrategy:
    """Return the strategy for a name with at most one option, as in sdep[solver=highs], warmed up."""
    name, _, option = text.removesuffix("]").partition("[")
    strategy = Plugins().strategies[name].cls(**dict([option.split("=")] if option else []))
    if hasattr(strategy, "warm_up"):
        strategy.warm_up()
    return strategy


if __name__ == "__main__":
    main()
