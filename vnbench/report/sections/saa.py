"""The section "How many samples are enough". `vnbench saa` prints the same table and sentences."""

from collections.abc import Iterator
from functools import partial

from vnbench.analysis.assessments import read_assessments
from vnbench.analysis.saa import Assessment, SampleSizeResult
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.figures.saa import save_limits
from vnbench.report.tables import Column, Row, Table, count, number, percent, words
from vnbench.report.wording import share
from vnbench.text import counted, markdown

_METHOD = (
    "The *gap* is how much more loss a selection has than the best one for the true distribution of demand. "
    "It is estimated as by Mak, Morton and Wood: on each independent replication, the selection's loss "
    "minus the solver's lower bound, which is the optimum where it was *proved*. *Loss* is on further "
    "evaluation samples. The true gap lies from 0 to the *limit*, with 95% confidence for each row alone. "
    "That is the higher of two Student's limits: of the mean gap, and of the loss minus the mean bound, "
    "which catches shortfalls too rare for the replications. Both err upwards, so a size that is not shown "
    "to be enough may still be. All these samples have the shape of the train samples, and the test samples "
    "play no part. A row's selection is one draw, and may be lucky. So each replication's own selection gets "
    "a limit too, from the other replications, and *typical* is their median."
)
_POINTS = (
    "Another number of points poses another problem: the same demand in fewer, larger lumps is harder to "
    "serve. So losses compare only at equal points, and *limit* is the gap on a row's own problem. "
    "*Finest* is the limit for the same selection on the problem with the most points, from that problem's "
    "largest replications. A size is enough if all limits are within the wanted gap."
)


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write a part for each assessment in the folder."""
    assessments = read_assessments(data.results.folder)
    if not assessments:
        return Section()
    swept = any(each.sizes[0].finest is not None for each in assessments)
    section = Section("How many samples are enough", blocks=[_METHOD, _POINTS if swept else ""])
    for assessment in assessments:
        heading = markdown(title(assessment))
        section.findings.append(f"On {heading}: {markdown(' '.join(advice(assessment)))}")
        picture = files.figure("saa", "", partial(save_limits, assessment=assessment))
        section.blocks += [
            f"### {heading}",
            files.table("saa", table(assessment), terms(assessment)),
            picture,
        ]
    return section


def title(assessment: Assessment) -> str:
    """Name an assessment in plain text."""
    given = f", a given selection of cost {assessment.sizes[0].cost:.10g}" if assessment.given else ""
    return f"{assessment.scenario}, α = {assessment.alpha:.10g}{given}"


def terms(assessment: Assessment) -> str:
    """Say how the replications were made, in plain text."""
    whose = "" if assessment.given else " Each row's selection is solved on samples of that row's size."
    return (
        f"{len(assessment.sizes[0].bounds)} replications a row, by {assessment.strategy} within "
        f"{assessment.time_limit:g} s each; {assessment.evaluation_samples} evaluation samples.{whose}"
    )


def rows(assessment: Assessment) -> list[Row]:
    """Return the figures of each size. Their keys are also those of `saa --json`."""
    return [
        {
            "samples": size.samples,
            "points": size.points_label,
            "cost": size.cost,
            "loss": size.own.mean,
            "loss_ci": size.own.half_width,
            "mean_bound": size.mean_bound,
            "gap": size.gap.mean,
            "gap_limit": size.gap.limit,
            "relative_limit": assessment.limit(size),
            "finest_relative_limit": assessment.finest_limit(size),
            "typical_relative_limit": assessment.typical_limit(size),
            "replications": len(size.bounds),
            "proved": size.proved,
            "enough": assessment.enough(size),
        }
        for size in assessment.sizes
    ]


def table(assessment: Assessment) -> Table:
    """Return the table of sizes."""
    columns = [
        count("samples"),
        words("points"),
        number("cost"),
        number("loss"),
        number("gap", digits=2),
        number("gap_limit", "limit", digits=2),
        percent("relative_limit", "limit %"),
        percent("finest_relative_limit", "finest %"),
        percent("typical_relative_limit", "typical %"),
        count("proved"),
        Column("enough", lambda row: "yes" if row["enough"] else "no", left=True),
    ]
    return Table(rows(assessment), columns)


def advice(assessment: Assessment) -> Iterator[str]:
    """Yield what the assessment shows and what to try next, as sentences of plain text."""
    wanted, best, largest = share(assessment.wanted), assessment.recommended, assessment.sizes[-1]
    if assessment.given:
        yield f"Its gap is at most {share(assessment.limit(largest))} of its loss, by {_shape(largest)}."
    else:
        yield from _on_own_size(assessment)
    if best:
        verb = "shows" if assessment.given else "is enough for"
        yield f"The smallest size tried that {verb} a gap within {wanted} is {_shape(best)}."
    else:
        yield from _why_none_is_enough(assessment)


def _on_own_size(assessment: Assessment) -> Iterator[str]:
    largest = assessment.sizes[-1]
    for size in assessment.sizes:
        if (size.samples, size.points) != (assessment.own_samples, assessment.own_points):
            continue
        limit, finest = f"{share(assessment.limit(size))} of loss", assessment.finest_limit(size)
        if finest is not None and size.points != largest.points:
            limit += f" ({share(finest)} at {largest.points_label} points)"
        yield f"The scenario's own size, {_shape(size)}, leaves its selection a gap of at most {limit}."
        if (typical := assessment.typical_limit(size)) is not None:
            others, worst = f"{len(size.other_limits)} other selections", share(max(size.other_limits))
            yield f"For {others} solved at that size, the median is {share(typical)} and the worst {worst}."


def _why_none_is_enough(assessment: Assessment) -> Iterator[str]:
    wanted, largest = share(assessment.wanted), assessment.sizes[-1]
    steadily = " at every larger size too" if any(map(assessment.enough, assessment.sizes)) else ""
    yield f"No size tried shows a gap within {wanted}{steadily}."
    unproved = len(largest.bounds) - largest.proved
    if unproved:
        yield f"{counted(unproved, 'replication')} of the largest went unproved: a longer time limit may do."
    elif largest.resolution > assessment.wanted:
        yield f"The evaluation samples resolve gaps only down to about {share(largest.resolution)}."
    elif not assessment.given:
        guess = assessment.samples_needed
        yield f"If the limit falls with the square root of their number, it takes about {guess:,} samples."
    if assessment.given and largest.relative_gap > assessment.wanted:
        yield f"The estimate itself is {share(largest.relative_gap)}, above the wanted {wanted}."


def _shape(size: SampleSizeResult) -> str:
    return f"{counted(size.samples, 'sample')} of {size.points_label} points"
