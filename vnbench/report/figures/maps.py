"""A report's map of a selection: demand and ranges, beside one sample's slicing."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from vnbench.analysis.service import demand_lacking
from vnbench.model import Instance, Scenario, Selection
from vnbench.report.figures import map_layers
from vnbench.report.figures.canvas import canvas
from vnbench.report.figures.map_layers import KM, UNSERVED, thinning
from vnbench.slicing.evaluator import evaluator_for
from vnbench.slicing.protocols import Evaluator
from vnbench.text import shortened

_PROVIDERS = ("#009E73", "#AA4499", "#999933", "#332288", "#56B4E9", "#555555")
_PROVIDER_MARKERS = "osDvP"
_ROOMY = 25  # leased stations in a panel


def save_map(path: Path, scenario: Scenario, selection: Selection, title: str) -> bool:
    """Draw the map. False, with nothing written, if the stations have no positions."""
    instance, stations = scenario.held_out or scenario.instance, scenario.stations
    extent = map_layers.extent_of(instance)
    if extent is None:
        return False
    with canvas(path, 10, 1.2 + 4.2 * extent.aspect) as figure:
        figure.suptitle(shortened(title, 120))
        left, right = figure.subplots(1, 2, sharex=True, sharey=True)
        map_layers.draw_demand(figure, left, instance, side="left")
        map_layers.draw_ranges(left, stations, selection)
        map_layers.draw_not_leased(left, stations, selection, _ROOMY)
        _draw_slicing(right, instance, selection)
        left.set_title(f"{selection.sum():,} of {len(stations):,} stations leased")
        right.set_title(f"Slicing of the first {'test' if scenario.test else 'train'} sample")
        for axes in (left, right):
            map_layers.draw_leased(axes, stations, selection, extent, _ROOMY)
            map_layers.draw_frame(axes, extent, scenario)
        right.set_ylabel("")
        map_layers.map_legend(figure)
    return True


def _draw_slicing(axes: Axes, instance: Instance, selection: Selection) -> None:
    """Draw the first sample's points, each joined to the stations that serve it."""
    sample, stations = instance.samples[0], instance.stations
    evaluator = evaluator_for(instance)
    rates = evaluator.slices(selection, 0)
    short = demand_lacking(evaluator, selection, 0, rates) > 0
    points = np.column_stack([sample.x, sample.y]) / KM
    sites = np.column_stack([stations.x, stations.y]) / KM
    point, station = rates.nonzero()
    shrink = thinning(len(points), 300)
    lines = list(np.stack([points[point], sites[station]], axis=1))
    axes.add_collection(LineCollection(lines, colors="#BBBBBB", linewidths=0.3 + 0.2 * shrink, label="slice"))
    label = f"not served in full ({short.sum():,} of {len(short):,})"
    x, y = points[short].T
    axes.scatter(x, y, s=22 * shrink, c=UNSERVED, marker="x", linewidths=1, zorder=3, label=label)
    for index, (label, own) in enumerate(_served_series(evaluator, selection)):
        x, y = points[own & ~short].T
        colour, marker = (
            _PROVIDERS[index % len(_PROVIDERS)],
            _PROVIDER_MARKERS[index % len(_PROVIDER_MARKERS)],
        )
        axes.scatter(x, y, s=9 * shrink, c=colour, marker=marker, linewidths=0, zorder=2, label=label)


def _served_series(evaluator: Evaluator, selection: Selection) -> list[tuple[str, Selection]]:
    """Return a label and the points of each provider, or of all together if marks cannot tell them apart."""
    providers, of_point = evaluator.instance.providers, evaluator.instance.samples[0].provider
    if not 1 < len(providers) <= len(_PROVIDERS) * len(_PROVIDER_MARKERS):
        return [("served point", np.ones(len(of_point), bool))]
    shares = evaluator.shares(selection)
    # The number keeps apart the names that are alike once shortened.
    return [
        (f"{index + 1}. {shortened(each.name, 48)}: {shares[index]:.1%} over all samples", of_point == index)
        for index, each in enumerate(providers)
    ]
