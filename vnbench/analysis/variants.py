"""Two questions that variants of a scenario answer: what sharing saves, and what 0/1 links hide."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vnbench.analysis.families import Families, Family
from vnbench.analysis.grouping import grouped
from vnbench.analysis.leased import selection_of
from vnbench.analysis.runs import best_on_train
from vnbench.analysis.standings import Split
from vnbench.model import Instance, Scenario, Selection
from vnbench.results.record import Run
from vnbench.slicing.evaluator import evaluator_for


class Sharing(NamedTuple):
    """The cheapest answers for all providers together, and for each part of them alone.

    `joint` meets the target in total. `equal` is the cheapest joint answer, to any goal, that meets it for
    every single provider.
    """

    family: Family
    joint: Run
    parts: list[Run]
    equal: Run | None

    @property
    def separate_cost(self) -> float:
        return sum(part.cost or 0.0 for part in self.parts)

    @property
    def saving(self) -> float:
        """The share of the separate cost that leasing together saves."""
        return self._saving_of(self.joint)

    @property
    def equal_saving(self) -> float | None:
        """The share that is saved with no provider below the target."""
        return self._saving_of(self.equal) if self.equal else None

    @property
    def least_share(self) -> float:
        """The lowest share of its demand that a provider gets under `joint`."""
        return _least_share(self.joint)

    @property
    def proved(self) -> bool:
        """Whether every cost is a proven optimum."""
        return all(run.status == "optimal" for run in (self.joint, *self.parts))

    @property
    def contested(self) -> int:
        """The stations that more than one part leases, each as if it had the whole capacity."""
        leases = Counter(station for part in self.parts for station in part.selected or ())
        return sum(count > 1 for count in leases.values())

    def _saving_of(self, run: Run) -> float:
        return 1 - (run.cost or 0.0) / self.separate_cost if self.separate_cost else 0.0


class Overstatement(NamedTuple):
    """The best selection for 0/1 links, and its satisfaction as the links become more realistic.

    Attributes:
        claimed: With 0/1 links.
        mean_quality: The rate that graded links deliver, as a share of the capacity that they use.
        derated: With 0/1 links, and every capacity multiplied by that quality.
        graded: With graded links and no interference.
        restored: With graded links, and every capacity divided by that quality.
        delivered: With any interference too.
        replanned: The best selection for the variant itself.
    """

    family: Family
    links: str
    planned: Run
    split: Split
    claimed: float
    mean_quality: float
    derated: float
    graded: float
    restored: float
    delivered: float
    interferes: bool
    replanned: Run | None

    @property
    def overstated(self) -> float:
        return self.claimed - self.delivered

    @property
    def by_capacity(self) -> float:
        """The part of the overstatement that a plain cut in capacity explains."""
        return self.claimed - self.derated

    @property
    def by_spread(self) -> float:
        """The part that is left at equal mean capacity."""
        return self.derated - self.graded

    @property
    def left_when_restored(self) -> float:
        return self.claimed - self.restored

    @property
    def by_interference(self) -> float:
        return self.graded - self.delivered


def sharing(runs: Sequence[Run], families: Families) -> Iterator[Sharing]:
    """Find each target that was met for all providers together, and for parts that make up the whole."""
    targeted = [run for run in runs if run.goal.kind == "target"]
    for family, variants in siblings(targeted, families, ["only_providers"]):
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
            joint = best[everyone]
            served = [run for run in runs if run.instance == joint.instance and run.train]
            fair = [run for run in served if joint.goal.feasible(0, _least_share(run))]
            equal = min(fair, key=lambda run: run.cost or 0.0, default=None)
            yield Sharing(family, joint, [best[part] for part in parts], equal)


def _least_share(run: Run) -> float:
    assert run.train
    return min(run.train.providers.values())


def overstatements(
    runs: Sequence[Run], families: Families, load: Callable[[str], Scenario]
) -> Iterator[Overstatement]:
    """Score the best selection for 0/1 links on each variant with graded links. `load` takes a digest."""
    link_keys = {key for family in families.values() for key, _ in family.keys if _is_link_key(key)}
    # Loading an instance is slow, so those of scenarios with no such key are left alone.
    varied = {family.base for family in families.values() if link_keys & dict(family.keys).keys()}
    candidates = [run for run in runs if families[run.scenario].base in varied]
    for family, variants in siblings(candidates, families, link_keys):
        discs = [run for own in variants if not load(own[0].instance).instance.graded for run in own]
        named = [run for run in discs if families[run.scenario].get("links.model") in ("disc", None)]
        planned = best_on_train(named)
        if planned is None:
            continue
        for own in variants:
            graded = load(own[0].instance)
            disc = load(planned.instance)
            if graded.instance.graded and np.array_equal(graded.stations.id, disc.stations.id):
                yield _overstatement(family, families[own[0].scenario], planned, disc, graded, own)


def _overstatement(
    family: Family, variant: Family, planned: Run, disc: Scenario, graded: Scenario, own: list[Run]
) -> Overstatement:
    assert planned.train
    split: Split = "train"
    claim, ideal, real = planned.train, disc.instance, graded.instance
    if planned.test and disc.held_out and graded.held_out:
        split, claim, ideal, real = "test", planned.test, disc.held_out, graded.held_out
    selection = selection_of(graded.stations, planned.selected)
    quiet = replace(real, interference=None, samples=tuple(replace(each, snr=None) for each in real.samples))
    quality = _mean_quality(quiet, selection)
    links = ", ".join(str(value) for key, value in variant.keys if key.startswith("links")) or "graded"
    return Overstatement(
        family=family,
        links=links,
        planned=planned,
        split=split,
        claimed=claim.satisfaction,
        mean_quality=quality,
        derated=evaluator_for(_with_capacity(ideal, quality)).satisfaction(selection),
        graded=evaluator_for(quiet).satisfaction(selection),
        restored=evaluator_for(_with_capacity(quiet, 1 / quality)).satisfaction(selection),
        delivered=evaluator_for(real).satisfaction(selection),
        interferes=not real.monotone,
        replanned=best_on_train(own),
    )


def _mean_quality(instance: Instance, selection: Selection) -> float:
    """Return the rate delivered ÷ the capacity used, in the optimal slicing."""
    evaluator, used, delivered = evaluator_for(instance), 0.0, 0.0
    for index, sample in enumerate(instance.samples):
        slices = evaluator.slices(selection, index)
        used += slices.sum()
        delivered += slices.multiply(sample.links).sum()
    return float(delivered / used) if delivered else 1.0


def _with_capacity(instance: Instance, factor: float) -> Instance:
    return replace(
        instance, stations=replace(instance.stations, capacity=factor * instance.stations.capacity)
    )


def _is_link_key(key: str) -> bool:
    return key.partition(".")[0] in ("links", "interference")


def siblings(
    runs: Sequence[Run], families: Families, varied: Collection[str]
) -> Iterator[tuple[Family, list[list[Run]]]]:
    """Yield the runs by variant, for each goal and set of variants that differ in `varied` keys alone."""
    rest = {label: family.without(*varied) for label, family in families.items()}
    for (family, _), group in grouped(runs, lambda run: (rest[run.scenario], run.goal)).items():
        variants = list(grouped(group, lambda run: run.instance).values())
        if len(variants) > 1:
            yield family, variants
