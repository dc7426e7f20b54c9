"""The figure of a sweep."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from vnbench.analysis.families import SweptValue
from vnbench.analysis.standings import SPLITS, Split, Standing
from vnbench.analysis.sweeps import Quantity, Sweep, draw_means, pooled
from vnbench.model import Floats
from vnbench.report.figures.canvas import MOST_STRATEGIES, SeriesStyle, canvas, legend, log_scale
from vnbench.text import shortened

_MOST_WITH_BANDS = 3

Series = Mapping[str, Mapping[SweptValue, Sequence[Standing]]]


def save_sweep(path: Path, sweep: Sweep, key: str, styles: Mapping[str, SeriesStyle]) -> bool:
    """Draw cost, satisfaction, loss and time against the swept values, which `key` names."""
    series = dict(list(sweep.series.items())[:MOST_STRATEGIES])
    if not any(draw_means(point, "cost") for points in series.values() for point in points.values()):
        return False
    titles = _panel_titles(sweep)
    with canvas(path, 10, 2.7) as figure:
        panels = figure.subplots(1, len(titles))
        for axes, (quantity, title) in zip(panels, titles.items(), strict=True):
            _draw_panel(axes, series, sweep.values, quantity, styles)
            axes.set(xlabel=shortened(key, 30), title=title)
        legend(figure, panels[0], below=True)
    return True


def _panel_titles(sweep: Sweep) -> dict[Quantity, str]:
    split: Split = "test" if sweep.contest.held_out else "train"
    titles: dict[Quantity, str] = {"cost": "cost", split: f"{split} satisfaction, %"}
    if sweep.has_loss:
        titles["value"] = sweep.contest.ranked_by
    titles["seconds"] = "seconds"
    return titles


def _draw_panel(
    axes: Axes,
    series: Series,
    values: Sequence[SweptValue],
    quantity: Quantity,
    styles: Mapping[str, SeriesStyle],
) -> None:
    """Draw a line for each strategy. Values that are names are evenly spaced, and not joined."""
    numbers = [value for value in values if not isinstance(value, str)]
    numeric = len(numbers) == len(values)
    places = dict(zip(values, numbers if numeric else range(len(values)), strict=True))
    for label, points in series.items():
        present = [value for value in values if value in points]
        x = [places[value] for value in present]
        mean, low, high = np.transpose([_heights(points[value], quantity) for value in present])
        style = styles[label] if numeric else styles[label]._replace(dashes="")
        axes.plot(x, mean, **style.line, ms=3.5, lw=1.1, label=label)
        if numeric and len(series) <= _MOST_WITH_BANDS:
            axes.fill_between(x, low, high, fc=style.colour, alpha=0.15)
    if numeric:
        _scale_numbers(axes, numbers)
    else:
        names = [shortened(str(value), 16) for value in values]
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
        axes.set_xlim(-0.5, len(names) - 0.5)
    lowest, highest = axes.dataLim.intervaly
    if quantity not in SPLITS and highest > 20 * lowest > 0:
        log_scale(axes, "y")


def _heights(point: Sequence[Standing], quantity: Quantity) -> Floats:
    """Return the mean, and the lowest and highest draw. Satisfaction is in per cent."""
    overall, means = pooled(point, quantity), draw_means(point, quantity)
    if overall is None:
        return np.full(3, np.nan)
    scale = 100 if quantity in SPLITS else 1
    return scale * np.array([overall.mean, min(means), max(means)])


def _scale_numbers(axes: Axes, values: Sequence[float]) -> None:
    """Choose the x axis for rising values: logarithmic if they crowd its low end."""
    lowest, median, highest = values[0], values[len(values) // 2], values[-1]
    if highest > 12 * lowest > 0 and median < highest / 3:
        log_scale(axes, "x")
    elif min(np.diff(values)) >= (highest - lowest) / 6:
        axes.set_xticks(values, [f"{value:g}" for value in values])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=all(value % 1 == 0 for value in values)))
