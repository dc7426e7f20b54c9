"""The evaluator against SciPy's `linprog` and `maximum_flow`, and a move against the same LPs.

The baselines' matrices hold every link, and are built off the clock.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array, csr_array
from scipy.sparse.csgraph import maximum_flow

from harness import family, fixed, optimum, search_on, seconds_each
from vnbench.model import Instance, Sample, Selection

Score = Callable[[Selection], float]


def by_linprog(instance: Instance) -> Score:
    """One LP a sample, with a variable for the rate that arrives over each link, in mean demands."""
    matrices = []
    for sample in instance.samples:
        links, (points, stations) = sample.links.tocoo(), sample.links.shape
        entries = np.concatenate([np.ones(links.nnz), 1 / links.data])
        places = np.concatenate([links.row, points + links.col]), np.tile(np.arange(links.nnz), 2)
        matrices.append(csr_array((entries, places), shape=(points + stations, links.nnz)))
    offered = sum(sample.demand.sum() for sample in instance.samples)

    def served(sample: Sample, matrix: csr_array, z: Selection) -> float:
        unit = sample.demand.mean()
        limits = np.concatenate([sample.demand, instance.stations.capacity * z]) / unit
        return -linprog(-np.ones(matrix.shape[1]), A_ub=matrix, b_ub=limits).fun * unit

    return lambda z: sum(served(*pair, z) for pair in zip(instance.samples, matrices, strict=True)) / offered


def by_maximum_flow(instance: Instance) -> Score:
    """All samples as one graph: source, points, stations, sink. SciPy takes 32-bit capacities only."""
    links = coo_array(block_diag([sample.links for sample in instance.samples]))
    demand = np.concatenate([sample.demand for sample in instance.samples])
    (points, stations), unit = links.shape, demand.sum() / 2**30
    source, sink = points + stations, points + stations + 1
    tails = np.concatenate([np.full(points, source), links.row, points + np.arange(stations)])
    heads = np.concatenate([np.arange(points), points + links.col, np.full(stations, sink)])
    limits = np.concatenate(
        [demand, demand[links.row], np.tile(instance.stations.capacity, len(instance.samples))]
    )
    graph = csr_array(
        ((limits / unit).astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32))), (sink + 1,) * 2
    )
    capacities = graph.data[graph.indices == sink].copy()

    def score(z: Selection) -> float:
        graph.data[graph.indices == sink] = capacities * np.tile(z, len(instance.samples))
        return maximum_flow(graph, source, sink).flow_value / 2**30

    return score


def whole_selections(name: str) -> None:
    instance, rng = fixed(name), np.random.default_rng(0)
    search, lp, flow = search_on(instance, 20), by_linprog(instance), by_maximum_flow(instance)
    # Each station is leased with the chance at which capacity meets demand.
    useful = instance.samples[0].demand.sum() / instance.stations.capacity.sum()
    kinds = {
        "random": rng.random((12, len(instance.stations))) < useful,
        "optimum": [optimum(instance)] * 3,
    }
    for kind, zs in kinds.items():
        assert abs(lp(zs[0]) - search.satisfaction(zs[0])) < 1e-9 and abs(flow(zs[0]) - lp(zs[0])) < 1e-4
        own = seconds_each(search.evaluate, zs, 30)
        print(
            f"{name}, {kind}: {own * 1e6:.0f} µs, {seconds_each(lp, zs, 1) / own:,.0f} × linprog, "
            f"{seconds_each(flow, zs) / own:.0f} × maximum_flow"
        )


def random_moves(z: Selection, count: int) -> list[tuple[list[int], list[int]]]:
    """Adds, drops and swaps in equal numbers."""
    rng = np.random.default_rng(0)
    pairs = zip(
        rng.choice(np.flatnonzero(~z), count).tolist(),
        rng.choice(np.flatnonzero(z), count).tolist(),
        strict=True,
    )
    return [([add] * (turn % 3 != 1), [drop] * (turn % 3 != 0)) for turn, (add, drop) in enumerate(pairs)]


def moves(name: str, instance: Instance) -> None:
    z = optimum(instance)
    walk, lp, tried = (
        search_on(instance, 20).walk(z),
        seconds_each(by_linprog(instance), [z]),
        random_moves(z, 900),
    )
    for kind, threshold in {"with a threshold": walk.objective, "scored in full": None}.items():
        own = seconds_each(
            lambda move, threshold=threshold: (walk.move(*move, threshold), walk.undo()), tried
        )
        print(f"{name}, a move and its undo, {kind}: {own * 1e6:.0f} µs, {lp / own:,.0f} × linprog")


if __name__ == "__main__":
    for case in ("prelim", "case1", "case2"):
        whole_selections(f"fixed-{case}")
    for label, draw in family("case2").items():
        moves(label, draw)
