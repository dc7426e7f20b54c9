"""Draw docs/problem.png: the bundled scenario `demo`, its optimal selection, and one sample's slicing."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from scipy.optimize import linprog

import vnbench
from vnbench.model import Field, Sample, Stations

BLUE, GREY, RED, INK = "#0b5cad", "#8a8a8a", "#d0021b", "#222222"


def slice_capacity(sample: Sample, stations: Stations, leased: vnbench.Selection) -> np.ndarray:
    """Return an optimal slicing of a sample with 0/1 links: points × stations, as shares of demand."""
    point, station = np.nonzero(sample.links.toarray() * leased)
    of_point = point == np.arange(len(sample.demand))[:, None]
    of_station = station == np.arange(len(stations))[:, None]
    load = of_station * sample.demand[point] / stations.capacity[:, None]
    # Among the optimal slicings, a slight preference for short links gives the clearest picture.
    length = np.hypot(sample.x[point] - stations.x[station], sample.y[point] - stations.y[station])
    worth = sample.demand[point] / sample.demand.mean() - 1e-3 * length / length.max()
    rows = np.vstack([of_point, load])
    shares = np.zeros(sample.links.shape)
    shares[point, station] = linprog(-worth, A_ub=rows, b_ub=np.ones(len(rows))).x
    return shares


def draw_map(axes: Axes, field: Field, title: str, caption: str, shading: float) -> None:
    """Draw a panel's demand field, title and caption."""
    rows, columns = field.demand.shape
    extent = (field.west, field.west + columns * field.pixel, field.south, field.south + rows * field.pixel)
    axes.imshow(np.sqrt(field.demand), origin="lower", extent=extent, cmap="Oranges", alpha=shading)
    axes.set(xlim=extent[:2], ylim=extent[2:], xticks=[], yticks=[])
    axes.set_title(title, loc="left", fontweight="bold")
    axes.set_xlabel(caption, loc="left", fontsize=11)


def draw_stations(axes: Axes, stations: Stations, which: vnbench.Selection, colour: str) -> None:
    axes.scatter(stations.x[which], stations.y[which], 110, colour, marker="^", edgecolors="white", zorder=4)


def draw_slicing(axes: Axes, sample: Sample, stations: Stations, shares: np.ndarray) -> None:
    for point, station in zip(*np.nonzero(shares > 1e-6), strict=True):
        ends = [sample.x[point], stations.x[station]], [sample.y[point], stations.y[station]]
        axes.plot(*ends, color=BLUE, linewidth=0.9)
    served = shares.sum(axis=1) > 1 - 1e-6
    axes.scatter(sample.x[served], sample.y[served], 18, INK, zorder=3)
    axes.scatter(sample.x[~served], sample.y[~served], 50, RED, marker="x", zorder=5)


def legend_entries() -> list[Patch | Line2D]:
    def marker(label: str, shape: str, colour: str, size: int) -> Line2D:
        return Line2D([], [], linestyle="", marker=shape, color=colour, markersize=size, label=label)

    return [
        Patch(color="#f29a55", label="likely demand"),
        marker("station on offer", "^", GREY, 9),
        marker("leased station", "^", BLUE, 9),
        marker("user, served", "o", INK, 4),
        marker("user, not fully served", "x", RED, 7),
    ]


def main() -> None:
    scenario = vnbench.load_scenario("demo")
    stations, field = scenario.stations, scenario.instance.providers[0].field
    leased = np.isin(stations.id, vnbench.solve(scenario, strategy="benders").selected)
    sample = scenario.instance.samples[0]
    shares = slice_capacity(sample, stations, leased)
    served = shares.sum(axis=1) @ sample.demand / sample.demand.sum()

    figure, (offer, lease, serve) = plt.subplots(1, 3, figsize=(11.5, 4.9), layout="constrained")
    caption = f"{len(stations)} stations are for lease. We know\nonly where users are likely to be."
    draw_map(offer, field, "1. What is on offer", caption, shading=0.8)
    draw_stations(offer, stations, np.ones(len(stations), bool), GREY)

    caption = f"A strategy picks {leased.sum()}. Each has a cost,\na capacity and a range (the circles)."
    draw_map(lease, field, "2. Lease some stations", caption, shading=0.45)
    for x, y, reach in zip(stations.x[leased], stations.y[leased], stations.range[leased], strict=True):
        lease.add_patch(Circle((x, y), reach, facecolor=(BLUE, 0.06), edgecolor=BLUE))
    draw_stations(lease, stations, ~leased, GREY)
    draw_stations(lease, stations, leased, BLUE)

    caption = f"Users appear, and share the capacity.\nHere {served:.1%} of their demand is served."
    draw_map(serve, field, "3. Slice their capacity", caption, shading=0.2)
    draw_slicing(serve, sample, stations, shares)
    draw_stations(serve, stations, leased, BLUE)

    figure.legend(handles=legend_entries(), loc="outside lower center", ncols=5, frameon=False, fontsize=11)
    figure.savefig(Path(__file__).parents[1] / "problem.png", dpi=110)


if __name__ == "__main__":
    main()
