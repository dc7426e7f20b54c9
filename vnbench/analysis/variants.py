"""Two questions that variants of a scenario answer: what sharing saves, and what 0/1 links hide."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vnbench.analysis.families import Families, Family
from vnbench.analysis.grouping import grouped
from vnbench.analysis.leased import selection_of
from vnbench.analysis.runs import best_on_train
from vnbench.analysis.standings import Split
from vnbench.model import Scenario
from vnbench.results.record import Run
from vnbench.slicing.evaluator import evaluator_for


class Sharing(NamedTuple):
    """The cheapest answers for all providers together, and for each part of them alone."""

    family: Family
    joint: Run
    parts: list[Run]

    @property
    def separate_cost(self) -> float:
        return sum(part.cost or 0.0 for part in self.parts)

    @property
    def saving(self) -> float:
        """The share of the separate cost that leasing together saves."""
        return 1 - (self.joint.cost or 0.0) / self.separate_cost if self.separate_cost else 0.0

    @property
    def proved(self) -> bool:
        """Whether every cost is a proven optimum."""
        return all(run.status == "optimal" for run in (self.joint, *self.parts))

    @property
    def contested(self) -> int:
        """The stations that more than one part leases, each as if it had the whole capacity."""
        leases = Counter(station for part in self.parts for station in part.selected or ())
        return sum(count > 1 for count in leases.values())


class Overstatement(NamedTuple):
    """The best selection for 0/1 links, with the satisfaction that it claims and that graded links give."""

    family: Family
    links: str
    planned: Run
    claimed: float
    delivered: float
    split: Split
    replanned: Run | None  # the best selection for the graded links

    @property
    def overstated(self) -> float:
        return self.claimed - self.delivered


def sharing(runs: Sequence[Run], families: Families) -> Iterator[Sharing]:
    """Find each target that was met for all providers together, and for parts that make up the whole."""
    targeted = [run for run in runs if run.goal.kind == "target"]
    for family, variants in _siblings(targeted, families, ["only_providers"]):
        best: dict[frozenset[str], Run] = {}  # by the providers that it serves
        for own in variants:
            run = best_on_train(own)
            if run and run.train:
                best[frozenset(run.train.providers)] = run
        everyone = max(best, key=len, default=frozenset())
        parts: list[frozenset[str]] = []
        for providers in sorted(best, key=len):
            if providers < everyone and all(providers.isdisjoint(part) for part in parts):
                parts.append(providers)
        if parts and frozenset().union(*parts) == everyone:
            yield Sharing(family, best[everyone], [best[part] for part in parts])


def overstatements(
    runs: Sequence[Run], families: Families, load: Callable[[str], Scenario]
) -> Iterator[Overstatement]:
    """Score the best selection for 0/1 links on each variant with graded links. `load` takes a digest."""
    link_keys = {key for family in families.values() for key, _ in family.keys if _is_link_key(key)}
    # Loading an instance is slow, so those of scenarios with no such key are left alone.
    varied = {family.base for family in families.values() if link_keys & dict(family.keys).keys()}
    candidates = [run for run in runs if families[run.scenario].base in varied]
    for family, variants in _siblings(candidates, families, link_keys):
        discs = [run for own in variants if not load(own[0].instance).instance.graded for run in own]
        named = [run for run in discs if families[run.scenario].get("links.model") in ("disc", None)]
        planned = best_on_train(named)
        if planned is None:
            continue
        for own in variants:
            graded = load(own[0].instance)
            same_sites = np.array_equal(graded.stations.id, load(planned.instance).stations.id)
            if graded.instance.graded and same_sites:
                yield _overstatement(family, families[own[0].scenario], planned, graded, own)


def _overstatement(
    family: Family, variant: Family, planned: Run, graded: Scenario, own: list[Run]
) -> Overstatement:
    assert planned.train
    split: Split = "train"
    claim, instance = planned.train, graded.instance
    if planned.test and graded.held_out:
        split, claim, instance = "test", planned.test, graded.held_out
    delivered = evaluator_for(instance).satisfaction(selection_of(graded.stations, planned.selected))
    links = ", ".join(str(value) for key, value in variant.keys if _is_link_key(key)) or "graded"
    return Overstatement(family, links, planned, claim.satisfaction, delivered, split, best_on_train(own))


def _is_link_key(key: str) -> bool:
    return key.partition(".")[0] == "links"


def _siblings(
    runs: Sequence[Run], families: Families, varied: Collection[str]
) -> Iterator[tuple[Family, list[list[Run]]]]:
    """Yield the runs by variant, for each goal and set of variants that differ in `varied` keys alone."""
    rest = {label: family.without(*varied) for label, family in families.items()}
    for (family, _), group in grouped(runs, lambda run: (rest[run.scenario], run.goal)).items():
        variants = list(grouped(group, lambda run: run.instance).values())
        if len(variants) > 1:
            yield family, variants
