"""The section "Across instances": the ranking over independent draws."""

from functools import partial

from vnbench.analysis.overall import OverallRanking
from vnbench.analysis.statistics import LEVEL
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.figures.plots import save_critical_difference, save_shortfalls
from vnbench.report.tables import Column, Row, Table, count, formatted, percent, words
from vnbench.report.wording import listed, p_value, share, significant
from vnbench.text import counted, markdown


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write the table of mean ranks and its two figures."""
    result = data.overall
    if result is None or result.nothing_scored:
        return Section()
    columns = [
        words("strategy"),
        formatted("mean_rank", "mean rank", "{:.2f}".format),
        count("best_on", "best on draws"),
        percent("median_shortfall", "median shortfall %"),
        percent("worst_shortfall", "worst %"),
        Column("runs not scored", lambda row: f"{row['not_scored']:,}" if row["not_scored"] else None),
        formatted("p", "p against the first", p_value),
    ]
    table = Table([_row(result, index) for index in range(len(result.labels))], columns)
    blocks = [
        _scope(data, result),
        files.table(
            "across", table, "A shortfall is the distance from the best strategy; a failure is 100%."
        ),
        files.figure(
            "critical-difference",
            "A black bar joins strategies that the Holm-corrected Wilcoxon tests do not tell apart.",
            partial(save_critical_difference, result=result, styles=data.styles),
        ),
        files.figure(
            "shortfall",
            "Dots are draws, and markers are medians.",
            partial(save_shortfalls, result=result, styles=data.styles),
        ),
    ]
    return Section("Across instances", [f"{_ranking(result)} {_evidence(result)}"], blocks)


def _row(result: OverallRanking, index: int) -> Row:
    label = result.labels[index]
    standings = [standing for contest in result.contests for standing in contest.standings]
    return {
        "strategy": label,
        "mean_rank": float(result.mean_ranks[index]),
        "best_on": result.draws_won[index],
        "median_shortfall": float(result.median_shortfalls[index]),
        "worst_shortfall": float(result.capped_shortfalls[:, index].max()),
        "not_scored": sum(standing.not_scored for standing in standings if standing.label == label),
        "p": float(result.p[0, index]) if index else None,
    }


def _scope(data: ReportData, result: OverallRanking) -> str:
    """Say what the tests cover, and what they leave out."""
    said = f"{counted(len(result.contests), 'contest')} on {len(result.ranks):,} independent draws."
    if result.friedman:
        statistic, p = result.friedman
        said += f" Friedman's χ² is {significant(statistic, 3)}, and its p is {markdown(p_value(p))}."
    labels = dict.fromkeys(run.label for run in data.runs)
    absent = [label for label in labels if label not in result.labels]
    left_out = [listed(absent)] if absent else []
    if others := len(data.contests) - len(result.contests):
        left_out.append(counted(others, "contest"))
    if left_out:
        said += f" The tests need every strategy in every contest, which leaves out {' and '.join(left_out)}."
    return said


def _ranking(result: OverallRanking) -> str:
    """Say who has the best mean rank, and who is next."""
    ranks, draws = result.mean_ranks, f"Across {len(result.ranks):,} independent instances"
    first = [label for label, rank in zip(result.labels, ranks, strict=True) if rank == ranks[0]]
    verb = "share" if len(first) > 1 else "has"
    said = f"{draws}, **{listed(first)}** {verb} the best mean rank, {ranks[0]:.2f} of {len(ranks)}."
    if len(first) == len(ranks):
        return said
    medians, second = result.median_shortfalls, len(first)
    return (
        f"{said} Next is {markdown(result.labels[second])} at {ranks[second]:.2f}. On the median draw it is "
        f"{share(medians[second])} behind that draw's best, and {markdown(first[0])} {share(medians[0])}."
    )


def _evidence(result: OverallRanking) -> str:
    """Say whom the leader beats significantly."""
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
