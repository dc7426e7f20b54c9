"""The figure of an `saa` assessment."""

from pathlib import Path

from matplotlib.ticker import NullLocator

from vnbench.analysis.grouping import grouped
from vnbench.analysis.saa import Assessment
from vnbench.report.figures.canvas import canvas, gap_scale, legend, series_styles


def save_limits(path: Path, assessment: Assessment) -> bool:
    """Draw the gap's limit against the number of samples, with a line for each number of points."""
    if len(assessment.sizes) < 2:
        return False
    series = grouped(assessment.sizes, lambda size: f"{size.points_label} points")
    limits = [("on its own problem", assessment.limit), ("on the finest problem", assessment.finest_limit)]
    samples = sorted({size.samples for size in assessment.sizes})
    with canvas(path, 6 if len(series) == 1 else 9, 3) as figure:
        panels = figure.subplots(1, min(2, len(series)), sharey=True, squeeze=False)[0]
        for axes, (name, limit) in zip(panels, limits, strict=False):
            for (label, sizes), style in zip(series.items(), series_styles(series).values(), strict=True):
                heights = [100 * (limit(size) or 0) for size in sizes]
                axes.plot([size.samples for size in sizes], heights, label=label, **style.line)
            axes.axhline(100 * assessment.wanted, color="#555555", ls="--", lw=1, label="wanted")
            axes.set(xscale="log", xlabel="samples", title=f"the selection {name}")
            axes.set_xticks(samples, list(map(str, samples)))
            axes.xaxis.set_minor_locator(NullLocator())
        gap_scale(panels[0], "y")
        panels[0].set_ylabel("95% limit of the gap, % of loss")
        legend(figure, panels[0])
    return True
