"""Reads or draws each provider's demand points, and joins all providers' points into samples."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from vnbench.errors import InputError
from vnbench.model import Floats, Sample
from vnbench.scenario import limits
from vnbench.scenario.building import draws
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.readers.parsing.cells import narrow, whole_number
from vnbench.scenario.readers.tables.located_table import LocatedTable
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.readers.unused.defaults import equal_weights
from vnbench.scenario.schema import PointsConfig
from vnbench.units import RATE


class Links(NamedTuple):
    """Matrices of points by stations, as `Sample.links` and `Sample.snr` are."""

    quality: csr_array
    snr: csr_array | None = None

    @classmethod
    def stack(cls, parts: Sequence["Links"]) -> "Links":
        """Join the links of several sets of points, in order."""
        if len(parts) == 1:
            return parts[0]
        quality = vstack([part.quality for part in parts], format="csr")
        if parts[0].snr is None:
            return cls(quality)
        return cls(quality, vstack([part.snr for part in parts], format="csr"))

    def of_points(self, rows: np.ndarray) -> "Links":
        return Links(self.quality[rows], None if self.snr is None else self.snr[rows])


@dataclass
class PointSet:
    """One provider's points in all its train samples, or in all its test samples.

    Attributes:
        sample_ids: The samples' ids, in order.
        sample: Each point's index into `sample_ids`.
        x: Each point's position on the frame's plane, or NaN.
        y: Likewise.
        demand: Each point's demand in bit/s. None, until `fill_demand`, if its file gives none.
        from_file: Whether the points were read, and not drawn.
        links: Each point's links, once the builder has found them.
    """

    sample_ids: list[str]
    sample: np.ndarray
    x: Floats
    y: Floats
    demand: Floats | None
    from_file: bool
    links: Links | None = None

    def fill_demand(self, total: float | None, where: str) -> Floats:
        """Return each point's demand. If they have none yet, share `total` evenly within each sample."""
        if self.demand is None:
            if total is None:
                raise InputError(
                    f"{where}: nothing says how much demand there is. Give the total, as in "
                    'demand = "20 Gbps", or a demand column in its points.'
                )
            self.demand = total / np.bincount(self.sample)[self.sample]
        return self.demand


def draw_points(
    config: PointsConfig, sampler: draws.PointSampler, total: float, seed: int, provider: str, split: str
) -> PointSet:
    """Draw a provider's samples. All points have the same demand, which adds up to `total` on average."""
    samples, points = config.samples or 0, config.points or 0
    if config.poisson:
        counts = draws.stream(seed, split, provider, config.draw, "counts").poisson(points, samples)
    else:
        counts = np.full(samples, points)
    x, y = sampler.draw(int(counts.sum()), draws.stream(seed, split, provider, config.draw))
    ids = [str(number + 1) for number in range(samples)]
    sample = np.repeat(np.arange(samples), counts)
    return PointSet(ids, sample, x, y, np.full(len(x), total / points), from_file=False)


def take_empty_samples(table: Table) -> list[str]:
    """Remove the rows that hold only a sample and a demand of 0, and return the ids of those samples."""
    if "sample" not in table or "demand" not in table:
        return []
    no_point = table.cells("demand") == "0"
    for role in table.roles.keys() - {"sample", "demand"}:
        no_point &= table.cells(role) == ""
    ids = table.cells("sample")[no_point].tolist()
    table.keep(~no_point, "that only name a sample")
    return ids


def screen_points(table: Table) -> None:
    """Under `skip_bad_rows`, leave out the rows whose sample or demand cannot be read."""
    table.screen(lambda: read_sample_ids(table))
    if "demand" in table:
        table.screen(lambda: table.amounts("demand", RATE, default=None))


def read_points(located: LocatedTable, empty_samples: list[str], frame: Frame | None) -> PointSet:
    """Read the points that lie in the region."""
    table = located.table
    if "sample" not in table and "sample" not in table.config.columns:
        table.notes.warn(
            f"{table.where}: it has no column 'sample', so all its points make one sample. Name one, as in "
            'columns = { sample = "HEADING" }, or confirm this with columns = { sample = false }.'
        )
    # A sample whose points all lie outside the region is still a sample.
    ids = sorted({*read_sample_ids(table), *empty_samples}, key=_natural_order)
    x, y = located.crop_and_project(frame)
    limits.POINTS.check(len(table), table.where)
    limits.SAMPLES.check(len(ids), table.where)
    index_of = {name: index for index, name in enumerate(ids)}
    sample = np.array([index_of[name] for name in read_sample_ids(table)], dtype=np.int64)
    table.assume(equal_weights(sample, has_demand="demand" in table))
    if "demand" in table:
        demand = table.amounts("demand", RATE, default=None)
    else:
        demand = None
        table.assume_default("demand")
    return PointSet(ids, sample, x, y, demand, from_file=True)


def read_sample_ids(table: Table) -> list[str]:
    """Read each row's sample. A number is the same id however a spreadsheet shows it: 1, 01 or 1.0."""
    if "sample" not in table:
        return ["1"] * len(table)
    names = table.texts("sample")
    ids = {name: whole_number(narrow(name)) or name for name in set(names)}
    return [ids[name] for name in names]


def join_points(sets: Mapping[str, PointSet], where: str) -> tuple[Sample, ...]:
    """Gather the points of each sample. `sets` is by provider, in the instance's order."""
    _check_same_samples(sets, where)
    parts = list(sets.values())
    sample, x, y, demand = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("sample", "x", "y", "demand")
    )
    provider = np.repeat(np.arange(len(parts), dtype=np.int64), [len(part.x) for part in parts])
    links = Links.stack([part.links for part in parts if part.links])
    sizes = np.bincount(sample, minlength=len(parts[0].sample_ids))
    rows_by_sample = np.split(np.argsort(sample, kind="stable"), np.cumsum(sizes)[:-1])
    samples = []
    for rows in rows_by_sample:
        quality, snr = links.of_points(rows)
        samples.append(Sample(demand[rows], provider[rows], quality, x[rows], y[rows], snr))
    return tuple(samples)


def _natural_order(name: str) -> tuple[list[str], str]:
    """Return a sort key that puts "day 2" before "day 10"."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name


def _check_same_samples(sets: Mapping[str, PointSet], where: str) -> None:
    """Check that all providers have as many samples, and that those with a file have the same ids."""
    with_files = [name for name, points in sets.items() if points.from_file]
    reference = with_files[0] if with_files else next(iter(sets))
    expected = sets[reference].sample_ids
    for name, points in sets.items():
        if len(points.sample_ids) != len(expected):
            raise InputError(
                f"{where}: '{name}' has {len(points.sample_ids)} samples, and '{reference}' has "
                f"{len(expected)}. Give all providers the same number."
            )
        if points.from_file and points.sample_ids != expected:
            unmatched = min(set(points.sample_ids) - set(expected))
            raise InputError(
                f"{where}: '{name}' has a sample '{unmatched}', and '{reference}' has none. Providers are "
                "joined by sample id, so give them the same ids."
            )
