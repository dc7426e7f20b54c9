"""How many samples are enough: the section of the report, and the same for a terminal."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.ticker import NullLocator

from vnbench.analysis.assessments import read_assessments
from vnbench.analysis.saa import Assessment, Size
from vnbench.analysis.standings import grouped
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.figures.canvas import canvas, gap_scale, legend, pens
from vnbench.report.tables import Column, Row, Table, count, counted, number, percent, share, words
from vnbench.text import markdown

_METHOD = (
    "The *gap* is how much more loss a selection has than the best one for the true distribution of demand. "
    "It is estimated as by Mak, Morton and Wood: on each independent replication, the selection's loss "
    "minus the solver's lower bound, which is the optimum where it was *proved*. *Loss* is on further "
    "evaluation samples. The true gap lies from 0 to the *limit*, with 95% confidence for each row alone. "
    "That is the higher of two Student's limits: of the mean gap, and of the loss minus the mean bound, "
    "which catches shortfalls too rare for the replications. Both err upwards, so a size that is not shown "
    "to be enough may still be. All these samples have the shape of the train samples, and the test samples "
    "play no part."
)
_POINTS = (
    "Another number of points poses another problem: the same demand in fewer, larger lumps is harder to "
    "serve. So losses compare only at equal points, and *limit* is the gap on a row's own problem. "
    "*Finest* is the limit for the same selection on the problem with the most points, from that problem's "
    "largest replications. A size is enough if both are within the wanted gap."
)


def write(material: Material, draft: Draft) -> Section:
    assessments = read_assessments(material.results.folder)
    if not assessments:
        return Section()
    swept = any(each.sizes[0].finest is not None for each in assessments)
    section = Section("How many samples are enough", blocks=[_METHOD, _POINTS if swept else ""])
    for assessment in assessments:
        heading = markdown(title(assessment))
        section.findings.append(f"On {heading}: {markdown(' '.join(advice(assessment)))}")
        picture = draft.figure("saa", "", partial(_save_limits, assessment=assessment))
        section.blocks += [
            f"### {heading}",
            draft.table("saa", table(assessment), terms(assessment)),
            picture,
        ]
    return section


def title(assessment: Assessment) -> str:
    given = f", a given selection of cost {assessment.sizes[0].cost:.10g}" if assessment.given else ""
    return f"{assessment.scenario}, α = {assessment.alpha:.10g}{given}"


def terms(assessment: Assessment) -> str:
    whose = "" if assessment.given else " Each row's selection is solved on samples of that row's size."
    return (
        f"{len(assessment.sizes[0].bounds)} replications a row, by {assessment.strategy} within "
        f"{assessment.time_limit:g} s each; {assessment.evaluation_samples} evaluation samples.{whose}"
    )


def rows(assessment: Assessment) -> list[Row]:
    return [
        {
            "samples": size.samples,
            "points": _points(size),
            "cost": size.cost,
            "loss": size.own.mean,
            "loss_ci": size.own.half_width,
            "mean_bound": float(np.mean(size.bounds)),
            "gap": size.gap.mean,
            "gap_limit": size.gap.limit,
            "relative_limit": assessment.limit(size),
            "finest_relative_limit": assessment.finest_limit(size),
            "replications": len(size.bounds),
            "proved": size.proved,
            "enough": assessment.enough(size),
        }
        for size in assessment.sizes
    ]


def table(assessment: Assessment) -> Table:
    columns = [
        count("samples"),
        words("points"),
        number("cost"),
        number("loss"),
        number("gap", digits=2),
        number("gap_limit", "limit", digits=2),
        percent("relative_limit", "limit %"),
        percent("finest_relative_limit", "finest %"),
        count("proved"),
        Column("enough", lambda row: "yes" if row["enough"] else "no", left=True),
    ]
    return Table(rows(assessment), columns)


def advice(assessment: Assessment) -> Iterator[str]:
    """Sentences of plain text."""
    wanted, best, largest = share(assessment.wanted), assessment.recommended, assessment.sizes[-1]
    if assessment.given:
        yield f"Its gap is at most {share(assessment.limit(largest))} of its loss, by {_shape(largest)}."
    for size in [] if assessment.given else assessment.sizes:
        if (size.samples, size.points) == (assessment.own_samples, assessment.own_points):
            finest = assessment.finest_limit(size) if size.points != largest.points else None
            finer = "" if finest is None else f" ({share(finest)} at {_points(largest)} points)"
            yield (
                f"The scenario's own size, {_shape(size)}, leaves a gap of at most "
                f"{share(assessment.limit(size))} of loss{finer}."
            )
    if best:
        verb = "shows" if assessment.given else "is enough for"
        yield f"The smallest size tried that {verb} a gap within {wanted} is {_shape(best)}."
        return
    steadily = " at every larger size too" if any(map(assessment.enough, assessment.sizes)) else ""
    yield f"No size tried shows a gap within {wanted}{steadily}."
    if unproved := len(largest.bounds) - largest.proved:
        yield f"{counted(unproved, 'replication')} of the largest went unproved: a longer time limit may do."
    elif (
        floor := (largest.own.half_width + largest.own.unseen) / (largest.own.mean or 1)
    ) > assessment.wanted:
        yield f"The evaluation samples resolve gaps only down to about {share(floor)}."
    elif not assessment.given:
        guess = math.ceil(largest.samples * (assessment.limit(largest) / assessment.wanted) ** 2)
        yield f"If the limit falls with the square root of their number, it takes about {guess:,} samples."
    if assessment.given and (estimate := largest.gap.mean / (largest.own.mean or 1)) > assessment.wanted:
        yield f"The estimate itself is {share(estimate)}, above the wanted {wanted}."


def _points(size: Size) -> str:
    return "+".join(map(str, size.points.values()))


def _shape(size: Size) -> str:
    return f"{counted(size.samples, 'sample')} of {_points(size)} points"


def _save_limits(path: Path, assessment: Assessment) -> bool:
    if len(assessment.sizes) < 2:
        return False
    series = grouped(assessment.sizes, lambda size: f"{_points(size)} points")
    limits = [("on its own problem", assessment.limit), ("on the finest problem", assessment.finest_limit)]
    samples = sorted({size.samples for size in assessment.sizes})
    with canvas(path, 6 if len(series) == 1 else 9, 3) as figure:
        panels = figure.subplots(1, min(2, len(series)), sharey=True, squeeze=False)[0]
        for axes, (name, limit) in zip(panels, limits, strict=False):
            for (label, sizes), pen in zip(series.items(), pens(series).values(), strict=True):
                heights = [100 * (limit(size) or 0) for size in sizes]
                axes.plot([size.samples for size in sizes], heights, label=label, **pen.line)
            axes.axhline(100 * assessment.wanted, color="#555555", ls="--", lw=1, label="wanted")
            axes.set(xscale="log", xlabel="samples", title=f"the selection {name}")
            axes.set_xticks(samples, list(map(str, samples)))
            axes.xaxis.set_minor_locator(NullLocator())
        gap_scale(panels[0], "y")
        panels[0].set_ylabel("95% limit of the gap, % of loss")
        legend(figure, panels[0])
    return True
