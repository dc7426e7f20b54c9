"""The maps of one panel: a plan's sites, its unserved demand, and the signal that it gives."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from vnbench.analysis.service import Cause, Unserved, best_signals
from vnbench.model import Floats, Scenario, Selection
from vnbench.report.figures import map_layers
from vnbench.report.figures.canvas import canvas
from vnbench.report.figures.map_labels import Site, label_sites
from vnbench.report.figures.map_layers import KM, UNSERVED, Extent, thinning
from vnbench.text import counted
from vnbench.units import format_rate

CAUSES = {
    Cause.OUT_OF_REACH: "no station on offer reaches it",
    Cause.NO_LEASED_LINK: "no leased station reaches it",
    Cause.NO_CAPACITY: "the leased stations in reach are full",
}
_CAUSE_COLOURS = {Cause.OUT_OF_REACH: "#777777", Cause.NO_LEASED_LINK: UNSERVED, Cause.NO_CAPACITY: "#AA4499"}
_SQUARES_ACROSS = 28  # unserved demand is summed over squares
_LARGEST_DISC = 300  # in points²: about one square
# From weak to strong, and ever lighter, so that the order shows without colour.
_SIGNAL_COLOURS = ("#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#E8DA24")
_SINR_STEPS: Sequence[float] = (-10, -5, 0, 5, 10, 20, 30)
_QUALITY_STEPS: Sequence[float] = (0, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
_ROOMY = 60  # leased stations


def save_sites_map(path: Path, scenario: Scenario, selection: Selection, sites: Sequence[Site]) -> bool:
    """Draw the leased stations over the demand. Here and below, False says that there is no such map."""
    stations, extent = scenario.stations, map_layers.extent_of(scenario.held_out or scenario.instance)
    if extent is None:
        return False
    title = f"{selection.sum():,} of {len(stations):,} stations leased"
    with _map(path, scenario, selection, extent, title, sites) as (figure, axes):
        map_layers.draw_demand(figure, axes, scenario.instance)
        map_layers.draw_ranges(axes, stations, selection)
        map_layers.draw_not_leased(axes, stations, selection, _ROOMY)
    return True


def save_unserved_map(
    path: Path, scenario: Scenario, selection: Selection, sites: Sequence[Site], unserved: Unserved
) -> bool:
    """Draw discs whose areas show the unserved demand around them, in a colour for each cause."""
    extent = map_layers.extent_of(scenario.held_out or scenario.instance)
    placed = np.isfinite(unserved.x + unserved.y)
    if extent is None or not placed.any():
        return False
    discs = {cause: _discs(unserved, placed & (unserved.cause == cause), extent) for cause in Cause}
    largest = max(rate.max(initial=0) for _, _, rate in discs.values())
    title = f"Unserved demand: the mean of {_samples(scenario, unserved.samples)}"
    with _map(path, scenario, selection, extent, title, sites) as (_, axes):
        for cause, (x, y, rate) in discs.items():
            if len(rate):
                colour = _CAUSE_COLOURS[cause]
                axes.scatter(x, y, _LARGEST_DISC * rate / largest, colour, alpha=0.6, linewidths=0)
                axes.scatter([], [], 80, colour, alpha=0.6, linewidths=0, label=CAUSES[cause])
        label = f"a disc of this area is {format_rate(float(f'{largest / 3:.2g}'))}"
        axes.scatter([], [], _LARGEST_DISC / 3, "none", edgecolors="black", linewidths=0.7, label=label)
    return True


def save_signal_map(path: Path, scenario: Scenario, selection: Selection, sites: Sequence[Site] = ()) -> bool:
    """Colour each point by the SINR of its best link, or without interference by that link's quality."""
    instance = scenario.held_out or scenario.instance
    extent = map_layers.extent_of(instance)
    if extent is None or not instance.graded:
        return False
    signals = best_signals(instance, selection)
    if not np.isfinite(signals.x + signals.y).any():
        return False
    if instance.interference:
        name, unit, steps = "SINR", "signal to interference and noise ratio (SINR), dB", _SINR_STEPS
    else:
        name, unit, steps = "Quality", "link quality: the share of the full rate", _QUALITY_STEPS
    title = f"{name} of the best leased link, at the points of {_samples(scenario, signals.samples)}"
    with _map(path, scenario, selection, extent, title, sites) as (figure, axes):
        x, y, linked = signals.x / KM, signals.y / KM, np.isfinite(signals.best)
        size, colours = 28 * thinning(len(x), 1000), ListedColormap(_SIGNAL_COLOURS)
        norm = BoundaryNorm(steps, colours.N, clip=True)
        dots = axes.scatter(x[linked], y[linked], size, signals.best[linked], cmap=colours, norm=norm, lw=0)
        bar = figure.colorbar(dots, ax=axes, shrink=0.7, pad=0.02, aspect=30, label=unit)
        bar.set_ticks(steps, labels=[*map(str, steps[:-1]), "more" if instance.interference else "1"])
        if not linked.all():
            label = f"no link ({(~linked).sum():,} of {counted(len(x), 'point')})"
            axes.scatter(x[~linked], y[~linked], size, UNSERVED, marker="x", linewidths=0.8, label=label)
    return True


@contextmanager
def _map(
    path: Path, scenario: Scenario, selection: Selection, extent: Extent, title: str, sites: Sequence[Site]
) -> Iterator[tuple[Figure, Axes]]:
    """Yield a panel to draw on, and then add the leased stations, their labels, the frame and the legend."""
    with canvas(path, 10, 1 + 8.2 * extent.aspect) as figure:
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.1)
        axes = figure.subplots()
        yield figure, axes
        map_layers.draw_leased(axes, scenario.stations, selection, extent, _ROOMY)
        map_layers.draw_frame(axes, extent, scenario)
        axes.set_title(title, size=11)
        map_layers.map_legend(figure)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        told = label_sites(axes, sites)
        axes.annotate(told, (1, 0), (-6, 6), "axes fraction", "offset points", ha="right", size=8)


def _discs(unserved: Unserved, chosen: Selection, extent: Extent) -> tuple[Floats, Floats, Floats]:
    """Sum the chosen points over squares, and return the centre and the rate of those in each."""
    x, y, rate = unserved.x[chosen] / KM, unserved.y[chosen] / KM, unserved.rate[chosen]
    squares = np.floor(np.column_stack([x, y]) * _SQUARES_ACROSS / extent.width)
    square = np.unique(squares, axis=0, return_inverse=True)[1].ravel()
    total = np.asarray(np.bincount(square, rate), float)
    return np.bincount(square, rate * x) / total, np.bincount(square, rate * y) / total, total


def _samples(scenario: Scenario, count: int) -> str:
    return counted(count, "test sample" if scenario.test else "train sample")
