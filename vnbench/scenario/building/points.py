"""One provider's demand points, drawn or read, and their joining into samples."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from vnbench.errors import InputError
from vnbench.model import Floats, Sample
from vnbench.scenario import limits
from vnbench.scenario.building import draws
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.readers.located_table import Placed
from vnbench.scenario.readers.table import Table
from vnbench.scenario.schema import Points
from vnbench.units import RATE


@dataclass
class PointSet:
    """`sample` indexes `ids`. `demand` and `links` are None until they are known."""

    ids: list[str]
    sample: np.ndarray
    x: Floats
    y: Floats
    demand: Floats | None
    table: Table | None = None
    links: csr_array | None = None

    def with_total(self, total: float | None, where: str) -> Floats:
        """Each point's demand: its own, or an even part of the total."""
        if self.demand is None:
            if total is None:
                raise InputError(
                    f"{where}: nothing says how much demand there is. Give the total, as in "
                    'demand = "20 Gbps", or a demand column in its points.'
                )
            self.demand = total / np.bincount(self.sample)[self.sample]
        return self.demand


def draw(
    keys: Points, scatter: draws.Scatter, total: float, seed: int, provider: str, split: str
) -> PointSet:
    samples, points = keys.samples or 0, keys.points or 0
    counts = np.full(samples, points)
    if keys.poisson:
        counts = draws.stream(seed, split, provider, keys.draw, "counts").poisson(points, samples)
    x, y = scatter.draw(int(counts.sum()), draws.stream(seed, split, provider, keys.draw))
    ids = [str(number + 1) for number in range(samples)]
    return PointSet(ids, np.repeat(np.arange(samples), counts), x, y, np.full(len(x), total / points))


def take_empty_samples(table: Table) -> list[str]:
    """A row with a sample, a demand of 0 and nothing else stands for a sample with no points."""
    if "sample" not in table or "demand" not in table:
        return []
    bare = table.cells("demand") == "0"
    for role in table.roles.keys() - {"sample", "demand"}:
        bare &= table.cells(role) == ""
    ids = table.cells("sample")[bare].tolist()
    table.keep(~bare, "that only name a sample")
    return ids


def read(placed: Placed, empty_samples: list[str], frame: Frame | None) -> PointSet:
    table = placed.table
    if "sample" not in table:
        table.notes.warn(f"{table.where}: it has no column 'sample', so all its points make one sample.")
    # A sample whose points all lie outside the region is still a sample.
    ids = sorted({*sample_ids(table), *empty_samples}, key=_natural)
    x, y = placed.settle(frame)
    limits.POINTS.check(len(table), table.where)
    limits.SAMPLES.check(len(ids), table.where)
    index = {name: at for at, name in enumerate(ids)}
    sample = np.array([index[name] for name in sample_ids(table)], dtype=np.int64)
    demand = table.amounts("demand", RATE, None) if "demand" in table else None
    if demand is None:
        table.warn_of_near_misses("demand")
    return PointSet(ids, sample, x, y, demand, table)


def sample_ids(table: Table) -> list[str]:
    """A number is the same id however a spreadsheet shows it: 1, 01 or 1.0."""
    if "sample" not in table:
        return ["1"] * len(table)
    names = table.texts("sample")
    whole = {name: re.fullmatch(r"0*(\d+)(?:[.,]0{1,2})?", name) for name in set(names)}
    return [match[1] if (match := whole[name]) else name for name in names]


def join(sets: Mapping[str, PointSet], where: str) -> tuple[Sample, ...]:
    """`sets` is by provider, in the instance's order."""
    _check_ids(sets, where)
    parts: Sequence[PointSet] = list(sets.values())
    sample, x, y, demand = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("sample", "x", "y", "demand")
    )
    provider = np.repeat(np.arange(len(parts), dtype=np.int64), [len(part.x) for part in parts])
    links = vstack([part.links for part in parts], format="csr") if len(parts) > 1 else parts[0].links
    assert links is not None
    ends = np.cumsum(np.bincount(sample, minlength=len(parts[0].ids)))
    return tuple(
        Sample(demand[rows], provider[rows], links[rows], x[rows], y[rows])
        for rows in np.split(np.argsort(sample, kind="stable"), ends[:-1])
    )


def _natural(name: str) -> tuple[list[str], str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name


def _check_ids(sets: Mapping[str, PointSet], where: str) -> None:
    leader = max(sets, key=lambda name: sets[name].table is not None)
    for name, part in sets.items():
        if len(part.ids) != len(sets[leader].ids):
            raise InputError(
                f"{where}: '{name}' has {len(part.ids)} samples, and '{leader}' has {len(sets[leader].ids)}. "
                "Give all providers the same number."
            )
        if part.table is not None and part.ids != sets[leader].ids:
            odd = min(set(part.ids) - set(sets[leader].ids))
            raise InputError(
                f"{where}: '{name}' has a sample '{odd}', and '{leader}' has none. Providers are joined by "
                "sample id, so give them the same ids."
            )
