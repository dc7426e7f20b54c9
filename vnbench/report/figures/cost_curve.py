"""The figure of `solve --curve`: satisfaction against cost."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from vnbench.report.figures.canvas import canvas, legend, series_styles
from vnbench.results.record import CurvePoint, Run
from vnbench.text import shortened

_TOP = 0.9  # the second panel has the points that serve this share of the most


def save_cost_curve(path: Path, run: Run, currency: str) -> bool:
    """Draw the whole curve, and beside it the top, where most decisions lie."""
    if not run.curve:
        return False
    most = run.curve[-1].train.satisfaction
    top = [point for point in run.curve if point.train.satisfaction >= _TOP * most]
    panels = {"all plans": run.curve}
    if 2 < len(top) < len(run.curve):
        panels["the plans that serve the most"] = top
    with canvas(path, 2.5 + 3.5 * len(panels), 3.6) as figure:
        all_axes = figure.subplots(1, len(panels), squeeze=False)[0]
        for axes, (title, points) in zip(all_axes, panels.items(), strict=True):
            _draw(axes, points, run)
            axes.set(xlabel=f"cost, {shortened(currency, 40)}" if currency else "cost", title=title)
        all_axes[0].set_ylabel("demand served, %")
        legend(figure, all_axes[0], below=True)
    return True


def _draw(axes: Axes, points: Sequence[CurvePoint], run: Run) -> None:
    styles = series_styles(["train", "test"])
    costs = [point.cost for point in points]
    train = [100 * point.train.satisfaction for point in points]
    axes.plot(costs, train, label="train samples", **styles["train"].line)
    test = [100 * point.test.satisfaction for point in points if point.test]
    if test:
        axes.plot(costs, test, label="test samples", **styles["test"].line)
    bounds = [-100 * point.bound for point in points]
    axes.plot(costs, bounds, "_", color="black", markersize=11, label="the most possible on train")
    if run.train and run.cost is not None and run.cost >= costs[0]:
        ring = {"markersize": 12, "markerfacecolor": "none", "color": "#009E73"}
        axes.plot([run.cost], [100 * run.train.satisfaction], "o", label="this plan", **ring)  # type: ignore[arg-type]
    axes.locator_params(axis="x", nbins=5 if costs[-1] < 1e7 else 3)  # long numbers need room
    axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:z,.12g}"))
