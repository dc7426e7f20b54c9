"""The ranking over independent instances."""

from functools import partial

import numpy as np

from vnbench.analysis.overall import Across
from vnbench.analysis.statistics import LEVEL
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.figures.plots import save_critical_difference, save_shortfalls
from vnbench.report.tables import (
    Column,
    Row,
    Table,
    count,
    counted,
    figure,
    listed,
    p_value,
    percent,
    share,
    words,
)
from vnbench.text import markdown


def write(material: Material, draft: Draft) -> Section:
    result = material.across
    if result is None or (result.shortfalls >= 2).all():
        return Section()
    columns = [
        words("strategy"),
        Column("mean rank", lambda row: f"{row['mean_rank']:.2f}"),
        count("best_on", "best on draws"),
        percent("median_shortfall", "median shortfall %"),
        percent("worst_shortfall", "worst %"),
        Column("runs not scored", lambda row: f"{row['not_scored']:,}" if row["not_scored"] else None),
        Column("p against the first", lambda row: None if row["p"] is None else p_value(row["p"])),
    ]
    table = Table([_row(result, index) for index in range(len(result.labels))], columns)
    blocks = [
        _scope(material, result),
        draft.table(
            "across", table, "A shortfall is the distance from the best strategy; a failure is 100%."
        ),
        draft.figure(
            "critical-difference",
            "A black bar joins strategies that the Holm-corrected Wilcoxon tests do not tell apart.",
            partial(save_critical_difference, result=result, pens=material.pens),
        ),
        draft.figure(
            "shortfall",
            "Dots are draws, and markers are medians.",
            partial(save_shortfalls, result=result, pens=material.pens),
        ),
    ]
    return Section("Across instances", [f"{_ranking(result)} {_evidence(result)}"], blocks)


def _row(result: Across, index: int) -> Row:
    own = np.minimum(result.shortfalls[:, index], 1)
    standings = [
        s for contest in result.contests for s in contest.standings if s.label == result.labels[index]
    ]
    return {
        "strategy": result.labels[index],
        "mean_rank": float(result.mean_ranks[index]),
        "best_on": int((result.ranks[:, index] == result.ranks.min(axis=1)).sum()),
        "median_shortfall": float(np.median(own)),
        "worst_shortfall": float(own.max()),
        "not_scored": sum(standing.unanswered + standing.infeasible for standing in standings),
        "p": float(result.p[0, index]) if index else None,
    }


def _scope(material: Material, result: Across) -> str:
    said = f"{counted(len(result.contests), 'contest')} on {len(result.ranks):,} independent draws."
    if result.friedman:
        statistic, p = result.friedman
        said += f" Friedman's χ² is {figure(statistic, 3)}, and its p is {markdown(p_value(p))}."
    absent = [
        label for label in dict.fromkeys(run.label for run in material.runs) if label not in result.labels
    ]
    left_out = [listed(absent)] if absent else []
    if others := len(material.contests) - len(result.contests):
        left_out.append(counted(others, "contest"))
    if left_out:
        said += f" The tests need every strategy in every contest, which leaves out {' and '.join(left_out)}."
    return said


def _ranking(result: Across) -> str:
    ranks, draws = result.mean_ranks, f"Across {len(result.ranks):,} independent instances"
    first = [label for label, rank in zip(result.labels, ranks, strict=True) if rank == ranks[0]]
    verb = "share" if len(first) > 1 else "has"
    said = f"{draws}, **{listed(first)}** {verb} the best mean rank, {ranks[0]:.2f} of {len(ranks)}."
    if len(first) == len(ranks):
        return said
    medians, second = np.median(np.minimum(result.shortfalls, 1), axis=0), len(first)
    return (
        f"{said} Next is {markdown(result.labels[second])} at {ranks[second]:.2f}. On the median draw it is "
        f"{share(medians[second])} behind that draw's best, and {markdown(first[0])} {share(medians[0])}."
    )


def _evidence(result: Across) -> str:
    if result.draws_needed:
        return (
            "The instances are too few for any pair to differ significantly: "
            f"it would take {result.draws_needed}."
        )
    if result.friedman and result.friedman[1] > LEVEL:
        return (
            f"Friedman's test finds no difference among the strategies (p = {p_value(result.friedman[1])})."
        )
    leader, rivals = markdown(result.labels[0]), range(1, len(result.labels))
    doubtful = [result.labels[index] for index in rivals if not result.beats(0, index)]
    if not doubtful:
        return f"The tests show {leader} to be significantly better than every other strategy."
    if len(doubtful) == len(rivals):
        return f"The tests do not show {leader} to be significantly better than any other strategy."
    return (
        f"The tests show {leader} to be significantly better than {len(rivals) - len(doubtful)} of the other "
        f"{len(rivals)}, but not than {listed(doubtful, joint='or')}."
    )
