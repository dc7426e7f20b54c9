"""Finds what a study varied: the goal, a strategy's option or a scenario's key."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from vnbench.analysis.families import Families, Family, SweptValue
from vnbench.analysis.grouping import grouped
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.statistics import SampleStats
from vnbench.model import Goal
from vnbench.results.record import Run

# The fields of `Standing` that are followed along a sweep.
Quantity = Literal["cost", "train", "test", "value", "seconds"]


class Axis(NamedTuple):
    """What is swept, and all that is held still. Draws of a scenario are pooled."""

    kind: Literal["goal", "option", "scenario"]
    key: str
    family: Family
    goal: Goal | None
    limits: tuple[float, int | None]


@dataclass
class Sweep:
    """Results along one axis. A *point* is a strategy's standings at one value, one for each draw."""

    axis: Axis
    # The first of its contests. They all have the same measure.
    contest: Contest
    # By strategy and swept value, one standing for each draw.
    series: dict[str, dict[SweptValue, list[Standing]]] = field(default_factory=dict)
    # Whether the same runs were scored at several α, so that no one loss belongs to them.
    any_alpha: bool = False

    @property
    def has_loss(self) -> bool:
        """Whether each point has one loss."""
        return self.contest.measure == "loss" and not self.any_alpha

    @property
    def values(self) -> list[SweptValue]:
        """The swept values: rising if they are numbers, and else in the study's order."""
        found = list(dict.fromkeys(itertools.chain(*self.series.values())))
        return found if any(isinstance(value, str) for value in found) else sorted(found)

    @property
    def executions(self) -> frozenset[str]:
        """The calls of strategies that gave the sweep's answers."""
        found: set[str] = set()
        for points in self.series.values():
            found.update(*map(_executions, points.values()))
        return frozenset(found)

    def varies(self, label: str) -> bool:
        """Say whether a strategy ran anew at each value, rather than once to be scored at each."""
        return len({_executions(point) for point in self.series[label].values()}) > 1


def runs_of(point: Sequence[Standing]) -> list[Run]:
    """Return a point's runs on all its draws."""
    return [run for standing in point for run in standing.runs]


def draw_means(point: Sequence[Standing], quantity: Quantity) -> list[float]:
    """Return the mean of a quantity on each draw that has one."""
    by_draw: list[SampleStats | None] = [getattr(standing, quantity) for standing in point]
    return [figures.mean for figures in by_draw if figures]


def pooled(point: Sequence[Standing], quantity: Quantity) -> SampleStats | None:
    """Summarise a quantity over the draws' means, or over seeds if there is one draw."""
    if len(point) == 1:
        return getattr(point[0], quantity)
    return SampleStats.of(draw_means(point, quantity))


def sweeps(contests: Sequence[Contest], families: Families) -> list[Sweep]:
    """Find each sweep with two values or more. Those of different keys and scenarios come before repeats."""
    found: dict[Axis, Sweep] = {}
    for contest in contests:
        for standing in contest.standings:
            for axis, label, value in _places(contest, standing, families[contest.scenario]):
                sweep = found.setdefault(axis, Sweep(axis, contest))
                sweep.series.setdefault(label, {}).setdefault(value, []).append(standing)
    for sweep in found.values():
        sweep.series = {label: points for label, points in sweep.series.items() if len(points) > 1}
    distinct = _without_rescorings([sweep for sweep in found.values() if sweep.series])
    alike = grouped(distinct, lambda sweep: (sweep.axis.key, sweep.axis.family.base)).values()
    return [sweep for turn in itertools.zip_longest(*alike) for sweep in turn if sweep]


def _without_rescorings(found: Sequence[Sweep]) -> list[Sweep]:
    """Keep one of the sweeps that hold the same runs scored at different α, and mark it so."""
    groups = grouped(
        found, lambda sweep: (sweep.axis.kind, sweep.axis.key, sweep.axis.family, sweep.executions)
    )
    return [replace(same[0], any_alpha=len(same) > 1) for same in groups.values()]


def _places(contest: Contest, standing: Standing, variant: Family) -> Iterator[tuple[Axis, str, SweptValue]]:
    """Yield each axis that a standing could lie on, with the name of its series and its value there."""
    family, goal, limits = variant.any_draw, contest.goal, (contest.time_limit, contest.max_evals)
    if goal.kind == "target" and family.get("only_providers"):
        return  # these variants are set side by side as what sharing saves
    yield Axis("goal", goal.kind, family, None, limits), standing.label, goal.value
    for key, value in family.keys:
        yield Axis("scenario", key, family.without(key), goal, limits), standing.label, value
    given = _labelled_options(standing.runs[0])
    for key, value in given.keys:
        yield Axis("option", key, family, goal, limits), str(given.without(key)), value


def _labelled_options(run: Run) -> Family:
    """Return the strategy with the options in its label, which leaves out those that the scenario set."""
    named = [key for key in run.options if re.search(rf"[\[,]{re.escape(key)}=", run.label)]
    return Family.of(run.strategy, {key: run.options[key] for key in named})


def _executions(point: Sequence[Standing]) -> frozenset[str]:
    return frozenset(run.execution for run in runs_of(point))
