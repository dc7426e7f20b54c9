"""Figures of final answers. Each function says whether it had anything to draw."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from vnbench.analysis.frontier import executions, pareto
from vnbench.analysis.overall import Across
from vnbench.analysis.standings import Contest, Standing, grouped, value
from vnbench.analysis.statistics import half_width
from vnbench.report.figures.canvas import LABEL_WIDTH, Pen, canvas, gap_scale, legend, log_scale
from vnbench.study.record import Run
from vnbench.text import shortened

MOST_STRATEGIES = 30
_MOST_FRONTS = 3


def save_values(path: Path, contest: Contest, pens: Mapping[str, Pen]) -> bool:
    standings = contest.standings[:MOST_STRATEGIES]
    scale = 100 if contest.goal.kind == "budget" else 1
    figures = [[scale * v for run in s.runs if (v := value(run)) is not None] for s in standings]
    everything = [figure for own in figures for figure in own]
    if len(everything) < 2:
        return False
    with canvas(path, 8, 1.1 + 0.3 * len(standings)) as figure:
        axes = figure.subplots()
        for row, (standing, own) in enumerate(zip(standings, figures, strict=True)):
            pen = pens[standing.label]
            _strip(axes, row, own, pen)
            if standing.value and standing.train_value:
                mean, width = scale * standing.value.mean, scale * (half_width(standing.value) or 0)
                axes.errorbar(mean, row, xerr=width, color=pen.colour, marker=pen.marker, ms=7, capsize=3)
                if contest.ranked_by.startswith("test"):
                    axes.plot(scale * standing.train_value.mean, row, "|", color="black", ms=13)
        if max(everything) > 4 * min(everything) > 0:
            log_scale(axes, "x")
            axes.set_xlim(left=max(axes.get_xlim()[0], min(everything) / 2))
        _rows(axes, [_with_failures(standing) for standing in standings])
        better = ", % (higher is better)" if scale == 100 else " (lower is better)"
        axes.set(
            xlabel=contest.ranked_by + better, title=shortened(f"{contest.scenario}, {contest.goal}", 80)
        )
    return True


def save_shortfalls(path: Path, result: Across, pens: Mapping[str, Pen]) -> bool:
    labels = result.labels[:MOST_STRATEGIES]
    with canvas(path, 8, 0.9 + 0.3 * len(labels)) as figure:
        axes = figure.subplots()
        for row, label in enumerate(labels):
            own, pen = 100 * np.minimum(result.shortfalls[:, row], 1), pens[label]
            _strip(axes, row, own.tolist(), pen)
            axes.plot(np.median(own), row, color=pen.colour, marker=pen.marker, ms=7)
        gap_scale(axes, "x")
        _rows(axes, [shortened(label, LABEL_WIDTH) for label in labels])
        axes.set_xlabel("shortfall from the best strategy, % (lower is better)")
    return True


def save_critical_difference(path: Path, result: Across, pens: Mapping[str, Pen]) -> bool:
    size, ranks = len(result.labels), result.mean_ranks
    if size > MOST_STRATEGIES:
        return False
    half, top = (size + 1) // 2, 1 + 0.45 * len(result.cliques)
    with canvas(path, 8, 0.8 + 0.24 * (top + half)) as figure:
        axes = figure.subplots()
        margin = 0.03 * (size - 1)
        for index, label in enumerate(result.labels):
            left, pen = index < half, pens[label]
            depth, edge = (top + index, 1 - margin) if left else (top + size - 1 - index, size + margin)
            axes.plot([ranks[index], ranks[index], edge], [0, depth, depth], color=pen.colour, lw=1.2)
            axes.plot(ranks[index], 0, color=pen.colour, marker=pen.marker, ms=6, clip_on=False, zorder=5)
            text = f" {shortened(label, LABEL_WIDTH)} ({ranks[index]:.1f}) "
            axes.text(edge, depth, text, ha="right" if left else "left", va="center")
        for level, (first, last) in enumerate(result.cliques):
            ends = [ranks[first] - margin / 4, ranks[last] + margin / 4]
            axes.plot(ends, [0.55 + 0.45 * level] * 2, color="black", lw=3.5, solid_capstyle="round")
        axes.set(xlim=(1 - margin, size + margin), ylim=(top + half - 0.4, 0), yticks=[])
        axes.set_title(f"mean rank over {len(result.ranks):,} draws (1 is best)")
        axes.xaxis.set_major_locator(MaxNLocator(15, integer=True))
        axes.xaxis.tick_top()
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
        axes.grid(False)
    return True


def save_frontier(path: Path, runs: Sequence[Run], pens: Mapping[str, Pen]) -> bool:
    """The answers to all goals on one instance."""
    answered = executions(run for run in runs if run.train)
    if len(answered) < 2 and not any(run.front for run in answered):
        return False
    sides = ["train", "test"] if answered[0].test else ["train"]
    by_label = list(grouped(answered, lambda run: run.label).items())[:MOST_STRATEGIES]
    with canvas(path, 9, 3.6) as figure:
        panels = figure.subplots(1, len(sides), sharex=True, sharey=True, squeeze=False)[0]
        for axes, side in zip(panels, sides, strict=True):
            everything = [point for run in answered for point in (_answer(run, side), *_front(run, side))]
            front = pareto(everything)
            best = np.array([*front, (max(everything)[0], front[-1][1])])
            axes.step(*best.T, where="post", color="#CCCCCC", lw=3, label="best of all answers")
            for label, own in by_label:
                _draw_answers(axes, label, own, side, pens[label])
            axes.set(xlabel="cost", title=f"{side} satisfaction, %")
        legend(figure, panels[0])
    return True


def _draw_answers(axes: Axes, label: str, runs: list[Run], side: str, pen: Pen) -> None:
    for run in [run for run in runs if run.front][:_MOST_FRONTS]:
        front = np.array(sorted(_front(run, side)))
        axes.step(*front.T, where="post", color=pen.colour, linestyle=pen.dashes, lw=0.8)
    points = np.unique([_answer(run, side) for run in runs], axis=0)
    axes.plot(*points.T, color=pen.colour, marker=pen.marker, ls="", mfc="none", ms=6, zorder=3, label=label)


def _answer(run: Run, side: str) -> tuple[float, float]:
    return run.cost or 0.0, 100 * getattr(run, side).satisfaction


def _front(run: Run, side: str) -> list[tuple[float, float]]:
    return [(member["cost"], 100 * member[side]) for member in run.front]


def _strip(axes: Axes, row: int, figures: Sequence[float], pen: Pen) -> None:
    offsets = np.linspace(-0.28, 0.28, len(figures) + 2)[1:-1]
    axes.plot(figures, row + offsets, ".", color=pen.colour, alpha=0.45, mew=0, ms=7)


def _rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)


def _with_failures(standing: Standing) -> str:
    missing = standing.unanswered + standing.infeasible
    note = f" ({missing} of {len(standing.runs)} not scored)" if missing else ""
    return shortened(standing.label, LABEL_WIDTH) + note
