"""Figures of final answers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from vnbench.analysis.frontier import pareto
from vnbench.analysis.grouping import grouped
from vnbench.analysis.overall import OverallRanking
from vnbench.analysis.runs import executions
from vnbench.analysis.standings import Contest, Split, Standing, ranked_value, score_on
from vnbench.analysis.statistics import half_width
from vnbench.report.figures.canvas import (
    LABEL_WIDTH,
    MOST_STRATEGIES,
    SeriesStyle,
    canvas,
    gap_scale,
    legend,
    log_scale,
)
from vnbench.results.record import Run
from vnbench.text import shortened

_MOST_FRONTS = 3


def save_values(path: Path, contest: Contest, styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw a row for each strategy, with each run's loss, cost or satisfaction and their mean."""
    standings = contest.standings[:MOST_STRATEGIES]
    scale = 100 if contest.goal.measure_is_share else 1
    figures = [_ranked_values(standing, scale) for standing in standings]
    everything = [figure for own in figures for figure in own]
    if len(everything) < 2:
        return False
    with canvas(path, 8, 1.1 + 0.3 * len(standings)) as figure:
        axes = figure.subplots()
        for row, (standing, own) in enumerate(zip(standings, figures, strict=True)):
            style = styles[standing.label]
            _draw_dots(axes, row, own, style)
            if standing.value and standing.train_value:
                mean, width = scale * standing.value.mean, scale * (half_width(standing.value) or 0)
                axes.errorbar(mean, row, xerr=width, color=style.colour, marker=style.marker, ms=7, capsize=3)
                if contest.ranked_on_test:
                    axes.plot(scale * standing.train_value.mean, row, "|", color="black", ms=13)
        if max(everything) > 4 * min(everything) > 0:
            log_scale(axes, "x")
            axes.set_xlim(left=max(axes.get_xlim()[0], min(everything) / 2))
        _label_rows(axes, [_with_failures(standing) for standing in standings])
        unit = ", %" if contest.goal.measure_is_share else ""
        better = "higher" if contest.higher_is_better else "lower"
        axes.set_xlabel(f"{contest.ranked_by}{unit} ({better} is better)")
        axes.set_title(shortened(f"{contest.scenario}, {contest.goal}", 80))
    return True


def save_shortfalls(path: Path, result: OverallRanking, styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw a row for each strategy, with its shortfall on each draw and their median."""
    labels = result.labels[:MOST_STRATEGIES]
    with canvas(path, 8, 0.9 + 0.3 * len(labels)) as figure:
        axes = figure.subplots()
        for row, label in enumerate(labels):
            own, style = 100 * result.capped_shortfalls[:, row], styles[label]
            _draw_dots(axes, row, own.tolist(), style)
            axes.plot(np.median(own), row, color=style.colour, marker=style.marker, ms=7)
        gap_scale(axes, "x")
        _label_rows(axes, [shortened(label, LABEL_WIDTH) for label in labels])
        axes.set_xlabel("shortfall from the best strategy, % (lower is better)")
    return True


def save_critical_difference(path: Path, result: OverallRanking, styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw the mean ranks on one axis, with a bar that joins each group in which none differ."""
    size, ranks = len(result.labels), result.mean_ranks
    if size > MOST_STRATEGIES:
        return False
    half = (size + 1) // 2  # the better half is named on the left
    cliques = result.cliques
    top = 1 + 0.45 * len(cliques)  # the names start below the bars
    with canvas(path, 8, 0.8 + 0.24 * (top + half)) as figure:
        axes = figure.subplots()
        margin = 0.03 * (size - 1)
        for index, label in enumerate(result.labels):
            if index < half:
                depth, edge, alignment = top + index, 1 - margin, "right"
            else:
                depth, edge, alignment = top + size - 1 - index, size + margin, "left"
            style = styles[label]
            axes.plot([ranks[index], ranks[index], edge], [0, depth, depth], color=style.colour, lw=1.2)
            axes.plot(ranks[index], 0, color=style.colour, marker=style.marker, ms=6, clip_on=False, zorder=5)
            text = f" {shortened(label, LABEL_WIDTH)} ({ranks[index]:.1f}) "
            axes.text(edge, depth, text, ha=alignment, va="center")
        for level, members in enumerate(cliques):
            # A bar may pass a strategy that is no member, so dots mark those that are.
            axes.plot(
                ranks[members], [0.55 + 0.45 * level] * len(members), "o-", color="black", lw=1.5, ms=4.5
            )
        axes.set(xlim=(1 - margin, size + margin), ylim=(top + half - 0.4, 0), yticks=[])
        axes.set_title(f"mean rank over {len(result.ranks):,} draws (1 is best)")
        axes.xaxis.set_major_locator(MaxNLocator(15, integer=True))
        axes.xaxis.tick_top()
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
        axes.grid(False)
    return True


def save_frontier(path: Path, runs: Sequence[Run], styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw satisfaction against cost, for the answers to all goals on one instance."""
    answered = executions(run for run in runs if run.train)
    if len(answered) < 2 and not any(run.front for run in answered):
        return False
    splits: list[Split] = ["train", "test"] if answered[0].test else ["train"]
    by_label = list(grouped(answered, lambda run: run.label).items())[:MOST_STRATEGIES]
    with canvas(path, 9, 3.6) as figure:
        panels = figure.subplots(1, len(splits), sharex=True, sharey=True, squeeze=False)[0]
        for axes, split in zip(panels, splits, strict=True):
            _draw_best_of_all(axes, answered, split)
            for label, own in by_label:
                _draw_answers(axes, label, own, split, styles[label])
            axes.set(xlabel="cost", title=f"{split} satisfaction, %")
        legend(figure, panels[0])
    return True


def _draw_best_of_all(axes: Axes, runs: list[Run], split: Split) -> None:
    points = [point for run in runs for point in (_answer(run, split), *_front(run, split))]
    front = pareto(points)
    highest_cost, highest_satisfaction = max(points)[0], front[-1][1]
    steps = np.array([*front, (highest_cost, highest_satisfaction)])
    axes.step(*steps.T, where="post", color="#CCCCCC", lw=3, label="best of all answers")


def _draw_answers(axes: Axes, label: str, runs: list[Run], split: Split, style: SeriesStyle) -> None:
    for run in [run for run in runs if run.front][:_MOST_FRONTS]:
        front = np.array(sorted(_front(run, split)))
        axes.step(*front.T, where="post", color=style.colour, linestyle=style.dashes, lw=0.8)
    points = np.unique([_answer(run, split) for run in runs], axis=0)
    axes.plot(
        *points.T, color=style.colour, marker=style.marker, ls="", mfc="none", ms=6, zorder=3, label=label
    )


def _answer(run: Run, split: Split) -> tuple[float, float]:
    score = score_on(run, split)
    assert score
    return run.cost or 0.0, 100 * score.satisfaction


def _front(run: Run, split: Split) -> list[tuple[float, float]]:
    points = [(member["cost"], member[split]) for member in run.front]
    return [(cost, 100 * satisfaction) for cost, satisfaction in points if satisfaction is not None]


def _ranked_values(standing: Standing, scale: float) -> list[float]:
    values = [ranked_value(run) for run in standing.runs]
    return [scale * value for value in values if value is not None]


def _draw_dots(axes: Axes, row: int, figures: Sequence[float], style: SeriesStyle) -> None:
    """Draw a dot for each figure, spread over the row's height so that equal ones show."""
    offsets = np.linspace(-0.28, 0.28, len(figures) + 2)[1:-1]
    axes.plot(figures, row + offsets, ".", color=style.colour, alpha=0.45, mew=0, ms=7)


def _label_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)


def _with_failures(standing: Standing) -> str:
    label = shortened(standing.label, LABEL_WIDTH)
    if standing.not_scored:
        label += f" ({standing.not_scored} of {len(standing.runs)} not scored)"
    return label
