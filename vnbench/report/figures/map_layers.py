"""What the maps share: their frame with its scale, the demand, and the stations. Positions are in km."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from vnbench.model import Field, Floats, Instance, Sample, Scenario, Selection, Stations
from vnbench.report.figures.canvas import legend_below
from vnbench.scenario.geometry.projection import DEGREES, convert
from vnbench.units import format_length

KM = 1000
LEASED, UNSERVED = "#0072B2", "#D55E00"
_REQUIRED = "#000000"
# Few shades keep the file small.
_DEMAND = LinearSegmentedColormap.from_list("demand", ["#FFFFFF", "#F6E3B4", "#DBA94A"], N=10)
_FLATTEST, _TALLEST = 0.4, 1.2  # a map's height ÷ its width
_SCALE_STRIP = 0.07  # of the width: the room below the region for the scale bar


class Extent(NamedTuple):
    """A map's edges."""

    west: float
    east: float
    south: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def aspect(self) -> float:
        return (self.north - self.south) / self.width


def extent_of(instance: Instance) -> Extent | None:
    """Return edges around the stations and the demand, or None if the stations have no positions."""
    stations = instance.stations
    if not np.isfinite(stations.x + stations.y).any():
        return None
    fields = [provider.field for provider in instance.providers if provider.field]
    parts: list[Stations | Sample | Field] = [stations, *instance.samples, *fields]
    x, y = np.concatenate([part.x for part in parts]) / KM, np.concatenate([part.y for part in parts]) / KM
    west, east, south, north = np.nanmin(x), np.nanmax(x), np.nanmin(y), np.nanmax(y)
    margin = 0.04 * max(east - west, north - south) or 0.1
    width, height = east - west + 2 * margin, north - south + 2 * margin
    width = max(width, height / _TALLEST)
    height = max(height, width * _FLATTEST)
    middle_x, middle_y = (west + east) / 2, (south + north) / 2
    bottom = middle_y - height / 2 - _SCALE_STRIP * width
    return Extent(middle_x - width / 2, middle_x + width / 2, bottom, middle_y + height / 2)


def draw_frame(axes: Axes, extent: Extent, scenario: Scenario) -> None:
    """Set the edges, and add a scale bar and any boundary. A map with a place on Earth ticks in degrees."""
    if rings := [ring / KM for ring in scenario._background.boundary]:
        axes.add_collection(LineCollection(rings, colors="#444444", lw=0.9, label="the region's boundary"))
    axes.set(xlim=extent[:2], ylim=extent[2:], aspect="equal")
    axes.grid(False)
    axes.spines[:].set(visible=True, color="#999999")
    if not (scenario.crs and _tick_in_degrees(axes, extent, scenario.crs)):
        axes.set(xlabel="km east", ylabel="km north")
        axes.locator_params(nbins=6)
    _draw_scale(axes, extent)


def draw_demand(figure: Figure, axes: Axes, instance: Instance, side: str = "right") -> None:
    """Shade the providers' total demand density, on a logarithmic scale that stands on this side."""
    fields = [provider.field for provider in instance.providers if provider.field]
    if not fields:
        return
    grid = fields[0]
    density = np.sum([field.demand for field in fields], axis=0) / 1e6 / (grid.pixel / KM) ** 2
    if not (density > 0).any():
        return
    low, high = np.quantile(density[density > 0], [0.05, 0.999])
    if high < 2 * low:  # even demand takes the middle shade
        low, high = low / 4, high * 4
    rows, columns = np.array(density.shape) * grid.pixel
    image = axes.imshow(
        np.ma.masked_less_equal(density, 0),
        cmap=_DEMAND,
        norm=LogNorm(min(low, high / 16), high),
        origin="lower",
        interpolation="nearest",
        extent=(grid.west / KM, (grid.west + columns) / KM, grid.south / KM, (grid.south + rows) / KM),
    )
    bar = figure.colorbar(image, ax=axes, location=side, shrink=0.7, pad=0.02, aspect=30)
    bar.set_label("demand, Mbit/s per km²")
    bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 1e4 * low else (1,)))
    bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:,.10g}"))
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def draw_ranges(axes: Axes, stations: Stations, selection: Selection) -> None:
    """Draw a circle around each leased station that serves all directions."""
    x, y, reach = stations.x / KM, stations.y / KM, stations.range / KM
    drawn = np.flatnonzero(selection & np.isfinite(reach + x + y) & ~_is_sector(stations))
    if len(drawn) == 0:
        return
    circles = [Circle((x[station], y[station]), reach[station]) for station in drawn]
    alpha = 0.6 * thinning(len(drawn), 25)
    axes.add_collection(PatchCollection(circles, facecolor="none", edgecolor=LEASED, lw=0.7, alpha=alpha))
    axes.plot([], [], "o", ms=10, mfc="none", mec=LEASED, mew=0.7, label="range")


def draw_not_leased(axes: Axes, stations: Stations, selection: Selection, roomy: int) -> None:
    """Draw a dot for each of the other stations."""
    if not selection.all():
        x, y = stations.x[~selection] / KM, stations.y[~selection] / KM
        axes.scatter(x, y, 12 * thinning(len(x), 3 * roomy), "#777777", linewidths=0, label="not leased")


def draw_leased(axes: Axes, stations: Stations, selection: Selection, extent: Extent, roomy: int) -> None:
    """Mark the leased stations, the required ones apart. Marks shrink if there are more than `roomy`."""
    x, y, shrink = stations.x / KM, stations.y / KM, thinning(selection.sum(), roomy)
    capacity = stations.capacity / (stations.capacity[selection].max(initial=0) or 1)
    sized = " (larger with more capacity)" if len(np.unique(capacity[selection])) > 1 else ""
    for kind, marker, colour, label in (
        (selection & ~stations.required, "^", LEASED, f"leased{sized}"),
        (selection & stations.required, "s", _REQUIRED, "leased and required"),
    ):
        if kind.any():
            size = (25 + 50 * capacity[kind]) * shrink * (0.7 if marker == "s" else 1)
            axes.scatter(
                x[kind], y[kind], size, colour, marker=marker, label=label, ec="white", lw=0.6, zorder=5
            )
    sectors = selection & _is_sector(stations)
    if stations.azimuth is not None and sectors.any():
        starts, angles = np.column_stack([x, y])[sectors], np.radians(stations.azimuth[sectors])
        ends = starts + 0.03 * shrink * extent.width * np.column_stack([np.sin(angles), np.cos(angles)])
        beams = list(np.stack([starts, ends], axis=1))
        axes.add_collection(
            LineCollection(beams, colors="black", linewidths=1.5, zorder=4, label="direction of a sector")
        )


def map_legend(figure: Figure) -> None:
    """Add one legend for all panels, with each label once."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    legend_below(figure, list(entries.values()), list(entries))


def thinning(count: int, roomy: int) -> float:
    """Return the factor by which marks shrink once there are more than `roomy` of them."""
    return max(0.25, min(1.0, (roomy / max(count, 1)) ** 0.5))


def _is_sector(stations: Stations) -> Selection:
    return np.zeros(len(stations), bool) if stations.azimuth is None else np.isfinite(stations.azimuth)


def _draw_scale(axes: Axes, extent: Extent) -> None:
    """Draw a bar of a round length, up to a quarter of the map's width."""
    power = 10 ** math.floor(math.log10(extent.width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= extent.width / 3.99)
    start, level = extent.west + 0.03 * extent.width, extent.south + 0.4 * _SCALE_STRIP * extent.width
    axes.plot([start, start + length], [level, level], color="black", marker="|", ms=7, mew=1.4, zorder=6)
    axes.annotate(
        format_length(length * KM), (start + length, level), (5, 0), "data", "offset points", va="center"
    )


def _tick_in_degrees(axes: Axes, extent: Extent, crs: str) -> bool:
    """Tick longitude along the southern edge and latitude along the western one, if both rise there."""
    x, y = np.linspace(*extent[:2], 50), np.linspace(*extent[2:], 50)
    lon, _ = convert(x * KM, np.full(50, extent.south * KM), crs, DEGREES)
    _, lat = convert(np.full(50, extent.west * KM), y * KM, crs, DEGREES)
    if not (np.isfinite(lon + lat).all() and (np.diff(lon) > 0).all() and (np.diff(lat) > 0).all()):
        return False
    axes.set_xticks(*_ticks(lon, x, "EW"))
    axes.set_yticks(*_ticks(lat, y, "NS"))
    return True


def _ticks(degrees: Floats, places: Floats, hemispheres: str) -> tuple[Floats, list[str]]:
    """Return the places and labels of round angles."""
    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(degrees[0], degrees[-1]))
    decimals = max(0, -math.floor(math.log10(1.01 * (ticks[1] - ticks[0]))))
    ticks = ticks[(degrees[0] <= ticks) & (ticks <= degrees[-1])]
    labels = [f"{abs(tick):.{decimals}f}° {hemispheres[tick < 0]}" for tick in ticks.tolist()]
    return np.interp(ticks, degrees, places), labels
