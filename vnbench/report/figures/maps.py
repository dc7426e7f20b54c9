"""The map of a selection: demand and ranges, beside one sample's slicing."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from vnbench.model import Instance, Scenario, Selection, Stations
from vnbench.report.figures.canvas import canvas
from vnbench.slicing.evaluator import evaluator_for
from vnbench.slicing.protocols import Evaluator
from vnbench.text import shortened

_KM = 1000
_LEASED, _UNSERVED = "#0072B2", "#D55E00"
_PROVIDERS = ("#009E73", "#AA4499", "#999933", "#332288", "#56B4E9", "#555555")
_PROVIDER_MARKERS = "osDvP"
# Few shades keep the file small.
_DEMAND = LinearSegmentedColormap.from_list("demand", ["#FFFFFF", "#F6E3B4", "#C98F1B"], N=10)
_MOST_PROVIDERS_NAMED = 12


def save_map(path: Path, scenario: Scenario, selection: Selection, title: str) -> bool:
    """Draw the map. False, with nothing written, if the stations have no positions."""
    stations = scenario.stations
    if not (np.isfinite(stations.x) & np.isfinite(stations.y)).any():
        return False
    instance = scenario.held_out or scenario.instance
    west, east, south, north = _extent(instance)
    aspect = np.clip((north - south) / (east - west), 0.4, 1.4)
    with canvas(path, 10, 1.6 + 4.1 * aspect) as figure:
        figure.suptitle(shortened(title, 120))
        left, right = figure.subplots(1, 2, sharex=True, sharey=True)
        _draw_demand(figure, left, instance)
        _draw_ranges(left, stations, selection)
        _draw_slicing(right, instance, selection)
        left.set_title(f"{selection.sum():,} of {len(stations):,} stations leased, with their ranges")
        right.set_title(f"Slicing of the first {'test' if scenario.test else 'train'} sample")
        for axes in (left, right):
            axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", xlabel="km")
            axes.grid(False)
        figure.legend(loc="outside lower center", ncols=4)
    return True


def _extent(instance: Instance) -> tuple[float, float, float, float]:
    """Return the map's west, east, south and north edges, in km."""
    xs, ys = [instance.stations.x, instance.samples[0].x], [instance.stations.y, instance.samples[0].y]
    for provider in instance.providers:
        if provider.field:
            xs.append(provider.field.x)
            ys.append(provider.field.y)
    x, y = np.concatenate(xs) / _KM, np.concatenate(ys) / _KM
    west, east, south, north = np.nanmin(x), np.nanmax(x), np.nanmin(y), np.nanmax(y)
    margin = 0.03 * max(east - west, north - south) or 0.1
    return west - margin, east + margin, south - margin, north + margin


def _draw_demand(figure: Figure, axes: Axes, instance: Instance) -> None:
    """Shade the providers' total demand density, on a logarithmic scale."""
    fields = [provider.field for provider in instance.providers if provider.field]
    if not fields:
        return
    grid = fields[0]
    density = np.sum([field.demand for field in fields], axis=0) / 1e6 / (grid.pixel / _KM) ** 2
    if not (density > 0).any():
        return
    low, high = np.quantile(density[density > 0], [0.05, 0.999])
    rows, columns = np.array(density.shape) * grid.pixel
    image = axes.imshow(
        np.ma.masked_less_equal(density, 0),
        cmap=_DEMAND,
        norm=LogNorm(min(low, high / 20), high),
        origin="lower",
        interpolation="nearest",
        extent=(grid.west / _KM, (grid.west + columns) / _KM, grid.south / _KM, (grid.south + rows) / _KM),
    )
    bar = figure.colorbar(image, ax=axes, location="left", shrink=0.7, pad=0.02)
    bar.set_label("demand, Mbit/s per km²")
    bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:,g}"))
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _draw_ranges(axes: Axes, stations: Stations, selection: Selection) -> None:
    x, y, reach = stations.x / _KM, stations.y / _KM, stations.range / _KM
    thinning = _thinning(selection.sum(), 25)
    drawable = selection & np.isfinite(reach + x + y)
    circles = [Circle((x[station], y[station]), reach[station]) for station in np.flatnonzero(drawable)]
    axes.add_collection(
        PatchCollection(circles, facecolor="none", edgecolor=_LEASED, linewidth=0.7, alpha=0.6 * thinning)
    )
    idle_size = 12 * _thinning(len(stations), 80)
    axes.scatter(x[~selection], y[~selection], idle_size, "#777777", linewidths=0, label="not leased")
    _draw_leased(axes, stations, selection, "leased (area shows capacity)")


def _draw_leased(axes: Axes, stations: Stations, selection: Selection, label: str | None) -> None:
    capacity = stations.capacity[selection]
    size = (20 + 60 * capacity / (capacity.max(initial=0) or 1)) * _thinning(selection.sum(), 25)
    x, y = stations.x[selection] / _KM, stations.y[selection] / _KM
    axes.scatter(x, y, size, _LEASED, marker="^", edgecolors="white", linewidths=0.4, zorder=4, label=label)


def _draw_slicing(axes: Axes, instance: Instance, selection: Selection) -> None:
    """Draw the first sample's points, each joined to the stations that serve it."""
    sample, stations = instance.samples[0], instance.stations
    evaluator = evaluator_for(instance)
    rates = evaluator.slices(selection, 0)
    served = np.asarray(rates.multiply(sample.links).sum(axis=1)).ravel()
    short = served < sample.demand * (1 - 1e-6)
    points = np.column_stack([sample.x, sample.y]) / _KM
    sites = np.column_stack([stations.x, stations.y]) / _KM
    point, station = rates.nonzero()
    thinning = _thinning(len(points), 300)
    lines = list(np.stack([points[point], sites[station]], axis=1))
    axes.add_collection(
        LineCollection(lines, colors="#BBBBBB", linewidths=0.3 + 0.2 * thinning, label="slice")
    )
    for index, label in enumerate(_provider_labels(evaluator, instance, selection)):
        x, y = points[(sample.provider == index) & ~short].T
        axes.scatter(
            x,
            y,
            s=9 * thinning,
            c=_PROVIDERS[index % len(_PROVIDERS)],
            marker=_PROVIDER_MARKERS[index % len(_PROVIDER_MARKERS)],
            linewidths=0,
            zorder=2,
            label=label if index < _MOST_PROVIDERS_NAMED else None,
        )
    label = f"not served in full ({short.sum():,} of {len(short):,})"
    x, y = points[short].T
    axes.scatter(x, y, s=22 * thinning, c=_UNSERVED, marker="x", linewidths=1, zorder=3, label=label)
    _draw_leased(axes, stations, selection, None)


def _provider_labels(evaluator: Evaluator, instance: Instance, selection: Selection) -> list[str]:
    if len(instance.providers) == 1:
        return ["served point"]
    return [
        f"provider {shortened(provider.name, 20)}: {share:.1%} over all samples"
        for provider, share in zip(instance.providers, evaluator.shares(selection), strict=True)
    ]


def _thinning(count: int, roomy: int) -> float:
    """Return the factor by which marks shrink once there are more than `roomy` of them."""
    return max(0.25, min(1.0, (roomy / max(count, 1)) ** 0.5))
