"""Figures of how answers change: over a run's time, and along a sweep."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from vnbench.analysis.convergence import Curve
from vnbench.analysis.standings import Standing
from vnbench.analysis.sweeps import Sweep, pooled
from vnbench.model import Floats
from vnbench.report.figures.canvas import Pen, canvas, gap_scale, legend, log_scale
from vnbench.report.figures.plots import MOST_STRATEGIES
from vnbench.text import shortened

Curves = Mapping[str, Sequence[Curve]]

_WITHIN = (0.001, 0.01, 0.05)
_MOST_WITH_BANDS = 5
_STEPS = 160


def save_convergence(path: Path, curves: Curves, pens: Mapping[str, Pen]) -> bool:
    if not _any_answer(curves):
        return False
    with canvas(path, 9, 3.6) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, effort in zip(panels, ("seconds", "evaluations"), strict=True):
            grid = _grid(curves, effort)
            for place, (label, own) in enumerate(list(curves.items())[:MOST_STRATEGIES]):
                # A solver that counts no evaluations has no place on that axis.
                if effort == "seconds" or any(curve.evaluations.any() for curve in own):
                    gaps = 100 * np.array([curve.at(effort, grid) for curve in own])
                    low, median, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="higher")
                    _steps(axes, grid, median, label, pens[label], place)
                    if len(curves) <= _MOST_WITH_BANDS:
                        axes.fill_between(grid, low, high, step="post", fc=pens[label].colour, alpha=0.15)
            log_scale(axes, "x")
            axes.set(xlabel=effort, xlim=(grid[0], grid[-1]))
        gap_scale(panels[0], "y")
        panels[0].set_ylabel("gap to the best known on train, %")
        legend(figure, panels[0])
    return True


def save_profile(path: Path, curves: Curves, pens: Mapping[str, Pen]) -> bool:
    if not _any_answer(curves):
        return False
    grid = _grid(curves, "seconds")
    with canvas(path, 10, 3.4) as figure:
        panels = figure.subplots(1, len(_WITHIN), sharey=True)
        for place, (label, own) in enumerate(list(curves.items())[:MOST_STRATEGIES]):
            gaps = np.array([curve.at("seconds", grid) for curve in own])
            for axes, within in zip(panels, _WITHIN, strict=True):
                _steps(axes, grid, 100 * (gaps <= within).mean(axis=0), label, pens[label], place)
        for axes, within in zip(panels, _WITHIN, strict=True):
            log_scale(axes, "x")
            axes.set(xlabel="seconds", title=f"within {100 * within:g}% of the best known", ylim=(-3, 103))
        panels[0].set_ylabel("share of runs, %")
        legend(figure, panels[0])
    return True


def save_sweep(path: Path, sweep: Sweep, key: str, pens: Mapping[str, Pen]) -> bool:
    side = "test" if sweep.held_out else "train"
    panels = {"cost": "cost", side: f"{side} satisfaction, %"}
    if sweep.ranked_by.endswith("loss") and not sweep.any_alpha:
        panels["value"] = sweep.ranked_by
    panels["seconds"] = "seconds"
    series = list(sweep.series.items())[:MOST_STRATEGIES]
    if not any(standing.cost for _, points in series for point in points.values() for standing in point):
        return False
    values = sweep.values
    named = any(isinstance(value, str) for value in values)
    places = {value: place if named else value for place, value in enumerate(values)}
    with canvas(path, 10, 2.7) as figure:
        row = figure.subplots(1, len(panels))
        for axes, (name, title) in zip(row, panels.items(), strict=True):
            for label, points in series:
                along = {places[value]: points[value] for value in values if value in points}
                _draw_series(axes, along, name, label, pens[label], not named, len(series) <= 3)
            _scale_sweep(axes, values, named)
            low, high = axes.dataLim.intervaly
            if name != side and high > 20 * low > 0:
                log_scale(axes, "y")
            axes.set(xlabel=shortened(key, 30), title=title)
        legend(figure, row[0], below=True)
    return True


def _draw_series(
    axes: Axes,
    points: Mapping[float, list[Standing]],
    name: str,
    label: str,
    pen: Pen,
    joined: bool,
    band: bool,
) -> None:
    scale = 100 if name in ("train", "test") else 1
    rows = []
    for place, point in points.items():
        means = [spread.mean for standing in point if (spread := getattr(standing, name))]
        mean = pooled(point, name)
        rows.append((place, mean.mean if mean else np.nan, min(means or [np.nan]), max(means or [np.nan])))
    x, middle, low, high = (np.array(rows) * [1, scale, scale, scale]).T
    axes.plot(x, middle, **(pen if joined else pen._replace(dashes="")).line, ms=3.5, lw=1.1, label=label)
    if band and joined:
        axes.fill_between(x, low, high, fc=pen.colour, alpha=0.15)


def _scale_sweep(axes: Axes, values: Sequence, named: bool) -> None:
    if named:
        axes.set_xticks(range(len(values)), [shortened(str(v), 16) for v in values], rotation=30, ha="right")
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif values[-1] > 12 * values[0] > 0 and values[len(values) // 2] < values[-1] / 3:
        log_scale(axes, "x")
    elif min(np.diff(values)) >= (values[-1] - values[0]) / 6:
        axes.set_xticks(values, [f"{value:g}" for value in values])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=all(value % 1 == 0 for value in values)))


def _any_answer(curves: Curves) -> bool:
    return any(np.isfinite(curve.gaps).any() for own in curves.values() for curve in own)


def _grid(curves: Curves, effort: str) -> Floats:
    moments = np.concatenate([getattr(curve, effort) for own in curves.values() for curve in own])
    first = max(moments.min(), 1e-3 if effort == "seconds" else 1)
    return np.geomspace(first / 1.2, max(2 * moments.max(), 10 * first), _STEPS)


def _steps(axes: Axes, grid: Floats, heights: Floats, label: str, pen: Pen, place: int) -> None:
    """Markers are staggered, so that lines which coincide can still be told apart."""
    marked = list(range(_STEPS - 1 - 3 * place % 32, 0, -32))
    axes.plot(grid, heights, drawstyle="steps-post", markevery=marked, label=label, **pen.line)
