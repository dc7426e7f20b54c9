"""Figures of how answers improve over a run's time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from vnbench.analysis.convergence import Curve, Effort
from vnbench.model import Floats
from vnbench.report.figures.canvas import MOST_STRATEGIES, SeriesStyle, canvas, gap_scale, legend, log_scale

Curves = Mapping[str, Sequence[Curve]]  # by strategy, one for each run

_WITHIN = (0.001, 0.01, 0.05)  # the gap of each panel of a profile
_MOST_WITH_BANDS = 5
_STEPS = 160


def save_convergence(path: Path, curves: Curves, styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw each strategy's median gap against seconds, and against evaluations."""
    if not _any_answer(curves):
        return False
    with canvas(path, 9, 3.6) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        _draw_convergence(panels[0], curves, "seconds", styles)
        _draw_convergence(panels[1], curves, "evaluations", styles)
        gap_scale(panels[0], "y")
        panels[0].set_ylabel("gap to the best known on train, %")
        legend(figure, panels[0])
    return True


def save_profile(path: Path, curves: Curves, styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw the share of each strategy's runs that are near the best known answer, against seconds."""
    if not _any_answer(curves):
        return False
    grid = _grid(curves, "seconds")
    with canvas(path, 10, 3.4) as figure:
        panels = figure.subplots(1, len(_WITHIN), sharey=True)
        for place, (label, own) in enumerate(list(curves.items())[:MOST_STRATEGIES]):
            gaps = np.array([curve.at("seconds", grid) for curve in own])
            for axes, within in zip(panels, _WITHIN, strict=True):
                _steps(axes, grid, 100 * (gaps <= within).mean(axis=0), label, styles[label], place)
        for axes, within in zip(panels, _WITHIN, strict=True):
            log_scale(axes, "x")
            axes.set(xlabel="seconds", title=f"within {100 * within:g}% of the best known", ylim=(-3, 103))
        panels[0].set_ylabel("share of runs, %")
        legend(figure, panels[0])
    return True


def _draw_convergence(axes: Axes, curves: Curves, effort: Effort, styles: Mapping[str, SeriesStyle]) -> None:
    grid = _grid(curves, effort)
    for place, (label, own) in enumerate(list(curves.items())[:MOST_STRATEGIES]):
        if effort == "evaluations" and not any(curve.evaluations.any() for curve in own):
            continue  # a solver that counts no evaluations has no place on that axis
        gaps = 100 * np.array([curve.at(effort, grid) for curve in own])
        low, median, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="higher")
        _steps(axes, grid, median, label, styles[label], place)
        if len(curves) <= _MOST_WITH_BANDS:
            axes.fill_between(grid, low, high, step="post", fc=styles[label].colour, alpha=0.15)
    log_scale(axes, "x")
    axes.set(xlabel=effort, xlim=(grid[0], grid[-1]))


def _any_answer(curves: Curves) -> bool:
    return any(np.isfinite(curve.gaps).any() for own in curves.values() for curve in own)


def _grid(curves: Curves, effort: Effort) -> Floats:
    """Return the moments at which the curves are read, evenly spaced on a logarithmic axis."""
    moments = np.concatenate([curve.moments(effort) for own in curves.values() for curve in own])
    first = max(moments.min(), 1e-3 if effort == "seconds" else 1)
    return np.geomspace(first / 1.2, max(2 * moments.max(), 10 * first), _STEPS)


def _steps(axes: Axes, grid: Floats, heights: Floats, label: str, style: SeriesStyle, place: int) -> None:
    """Draw the step line of the strategy that comes at `place` in the legend."""
    # Markers are staggered, so that lines which coincide can still be told apart.
    marked = list(range(_STEPS - 1 - 3 * place % 32, 0, -32))
    axes.plot(grid, heights, drawstyle="steps-post", markevery=marked, label=label, **style.line)
