"""Independent draws of a scenario's train samples, and what their solved runs say of a selection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from vnbench.analysis.leased import selection_of
from vnbench.analysis.saa import (
    REPLICA,
    Assessment,
    Losses,
    SampleSizeResult,
    limits_of_solved,
    loss_bound,
    measure_losses,
)
from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.model import Goal, Instance
from vnbench.results.comparison import Comparison
from vnbench.results.record import Run
from vnbench.scenario import Recipe, read_recipe
from vnbench.study.design import Case

_KEYS = tuple(f"providers.*.train.{key}" for key in ("samples", "points", "draw"))
_NO_TEST = {"providers.*.test": None}
_EVALUATION_SAMPLES = 1000
_EVALUATION_POINTS = 500_000
_MOST_OTHER_SELECTIONS = 20


class Draw(NamedTuple):
    """One draw of the train samples. None leaves the scenario's own points, or its own random stream."""

    samples: int
    points: int | None
    stream: int | None

    @property
    def keys(self) -> dict[str, object]:
        """The scenario keys that give this draw."""
        return {key: value for key, value in zip(_KEYS, self, strict=True) if value is not None}


@dataclass(frozen=True)
class Replications:
    """The draws that `saa` solves, at each size: a number of samples with a number of points.

    Attributes:
        source: The scenario's name or file, which is read again for each draw.
        recipe: The scenario as it stands.
        plugins: Those that the scenario needs.
        goal: An α.
        samples: The numbers of samples, rising.
        points: The numbers of points, rising. None is the scenario's own.
        count: The replications of each size.
        selected: The stations to assess. If None, each size solves the scenario's own stream for some.
    """

    source: str | Path
    recipe: Recipe
    plugins: Plugins
    goal: Goal
    samples: Sequence[int]
    points: Sequence[int | None]
    count: int
    selected: list[str] | None

    def cases(self, time_limit: float | None) -> list[Case]:
        """Return a case for each draw to solve."""
        streams: list[int | None] = list(self._streams)
        if self.selected is None:
            streams.insert(0, None)
        return [
            Case(
                self.source,
                overrides=_NO_TEST,
                sweep=Draw(*size, stream).keys,
                name=self.recipe.name + REPLICA,
                goals=[self.goal],
                seeds=[0],
                time_limit=time_limit,
            )
            for size in self._sizes
            for stream in streams
        ]

    @property
    def evaluation_samples(self) -> int:
        """How many further samples a selection's loss is measured on."""
        points = sum(self._points_by_provider(self.points[-1]).values())
        return max(30, min(_EVALUATION_SAMPLES, _EVALUATION_POINTS // points))

    def assess(self, solved: Comparison, wanted: float) -> Assessment:
        """Return what the solved replications show. `wanted` is the wanted gap, as a share of loss."""
        own_samples, own_points = self.recipe.train_shape
        return Assessment(
            scenario=self.recipe.name,
            alpha=self.goal.value,
            strategy=solved[0].label,
            time_limit=solved[0].time_limit,
            wanted=wanted,
            given=self.selected is not None,
            own_samples=own_samples,
            own_points=own_points,
            evaluation_samples=self.evaluation_samples,
            sizes=self._measure(solved),
        )

    def _measure(self, solved: Comparison) -> list[SampleSizeResult]:
        """Return each size's selection, with its losses and the bounds of that size's replications."""
        sweeps = {label: variant["sweep"] for label, variant in solved.results.variants.items()}
        runs = {Draw(*map(sweeps[run.scenario].get, _KEYS)): run for run in solved}
        chosen = {size: self._selection(runs, size) for size in self._sizes}
        own = {size: [runs[Draw(*size, stream)] for stream in self._streams] for size in self._sizes}
        sizes: list[SampleSizeResult] = []
        for points in self.points:
            evaluation = self._evaluation(points)
            for samples in self.samples:
                selected, replications = chosen[samples, points], own[samples, points]
                selections = [selected, *self._other_selections(replications)]
                losses, *of_others = self._losses(solved, replications, evaluation, selections)
                pairs = zip(replications, losses.replications, strict=True)
                bounds = [loss_bound(self.goal, run.bound, loss) for run, loss in pairs]
                cost = evaluation.stations.cost_of(selection_of(evaluation.stations, selected))
                proved = sum(run.status == "optimal" for run in replications)
                shape = self._points_by_provider(points)
                others = limits_of_solved(of_others, bounds)
                sizes.append(
                    SampleSizeResult(samples, shape, selected, cost, bounds, proved, losses, None, others)
                )
        if len(self.points) == 1:
            return sizes
        # Each selection is also set against the largest replications of the problem with the most points.
        finest = self._losses(solved, own[self._sizes[-1]], evaluation, list(chosen.values()))
        return [replace(size, finest=losses) for size, losses in zip(sizes, finest, strict=True)]

    @property
    def _sizes(self) -> list[tuple[int, int | None]]:
        return [(samples, points) for points in self.points for samples in self.samples]

    @property
    def _evaluation_stream(self) -> int:
        """The first stream past the scenario's own, on which a given selection may have been chosen."""
        return 1 + max(provider.train.draw for provider in self.recipe.config.providers)

    @property
    def _streams(self) -> range:
        return range(self._evaluation_stream + 1, self._evaluation_stream + 1 + self.count)

    def _points_by_provider(self, points: int | None) -> dict[str, int]:
        return {name: points or own for name, own in self.recipe.train_shape[1].items()}

    def _evaluation(self, points: int | None) -> Instance:
        keys = Draw(self.evaluation_samples, points, self._evaluation_stream).keys
        return read_recipe(self.source, self.plugins, _NO_TEST | keys).build().instance

    def _selection(self, runs: dict[Draw, Run], size: tuple[int, int | None]) -> list[str]:
        if self.selected is not None:
            return self.selected
        run = runs[Draw(*size, None)]
        if run.selected is None:
            raise InputError(
                f"{run.label} gave no selection on {run.scenario} ({run.message or run.status}). "
                "Give another --strategy, a longer --time-limit, or --select."
            )
        return run.selected

    def _other_selections(self, runs: list[Run]) -> list[list[str]]:
        """Return the first replications' own selections. Each needs two other replications to judge it."""
        if self.selected is not None or len(runs) < 3:
            return []
        return [run.selected or [] for run in runs[:_MOST_OTHER_SELECTIONS]]

    def _losses(
        self, solved: Comparison, runs: list[Run], evaluation: Instance, selections: list[list[str]]
    ) -> list[Losses]:
        stations = evaluation.stations
        masks = [selection_of(stations, selected) | stations.required for selected in selections]
        replications = (solved.results.scenario(run.instance).instance for run in runs)
        return measure_losses(self.goal, masks, replications, evaluation)
