"""The section "Across instances": the ranking over independent draws."""

import itertools
from functools import partial

import numpy as np

from vnbench.analysis.overall import MARGIN, OverallRanking
from vnbench.analysis.statistics import LEVEL
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.figures.plots import save_critical_difference, save_shortfalls
from vnbench.report.tables import Column, Row, Table, count, formatted, percent, words
from vnbench.report.wording import listed, p_value, pair_finding, places_text, share, significant
from vnbench.text import counted, markdown


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write the tables of mean ranks and of pairs, and the two figures."""
    result, on_train = data.overall, data.overall_on_train
    if result is None or on_train is None or result.nothing_scored:
        return Section()
    columns = [
        words("strategy"),
        formatted("mean_rank", "mean rank", "{:.2f}".format),
        Column("place", lambda row: places_text(row["best_place"], row["worst_place"])),
        formatted("train_rank", "on train", "{:.2f}".format),
        count("best_on", "best on draws"),
        percent("median_shortfall", "median shortfall %"),
        percent("worst_shortfall", "worst %"),
        percent("anytime", "anytime %"),
        Column("runs not scored", lambda row: f"{row['not_scored']:,}" if row["not_scored"] else None),
        formatted("p", "p against the first", p_value),
    ]
    table = Table([_row(data, result, on_train, index) for index in range(len(result.labels))], columns)
    blocks = [
        _scope(data, result),
        files.table(
            "across",
            table,
            "A shortfall is the distance from the best strategy; a failure is 100%. "
            "The ranges of places hold at 95% for all strategies together.",
        ),
        files.table(
            "pairs",
            pairs_table(result),
            f"Wins, ties and losses count draws. Equivalent means within {share(MARGIN)} of shortfall. "
            "Not told apart means that neither a difference nor equivalence was shown.",
        ),
        files.figure(
            "critical-difference",
            "Two strategies differ significantly unless some black bar has a dot on both.",
            partial(save_critical_difference, result=result, styles=data.styles),
        ),
        files.figure(
            "shortfall",
            "Dots are draws, and markers are medians.",
            partial(save_shortfalls, result=result, styles=data.styles),
        ),
    ]
    said = [_ranking(result), _evidence(result), _on_train(result, on_train)]
    return Section("Across instances", [" ".join(filter(None, said))], blocks)


def _row(data: ReportData, result: OverallRanking, on_train: OverallRanking, index: int) -> Row:
    label = result.labels[index]
    best_place, worst_place = result.places(index)
    standings = [standing for contest in result.contests for standing in contest.standings]
    return {
        "strategy": label,
        "mean_rank": float(result.mean_ranks[index]),
        "best_place": best_place,
        "worst_place": worst_place,
        "train_rank": float(on_train.mean_ranks[on_train.labels.index(label)]),
        "best_on": result.draws_won[index],
        "median_shortfall": float(result.median_shortfalls[index]),
        "worst_shortfall": float(result.capped_shortfalls[:, index].max()),
        "anytime": _mean_anytime(data, result, label),
        "not_scored": sum(standing.not_scored for standing in standings if standing.label == label),
        "p": float(result.p[0, index]) if index else None,
    }


def _mean_anytime(data: ReportData, result: OverallRanking, label: str) -> float:
    """Return a strategy's mean anytime score, with each draw counting once."""
    by_draw: dict[int, list[float]] = {}
    for contest in result.contests:
        scores = data.anytime(contest, contest.standings[contest.labels.index(label)])
        assert scores is not None
        by_draw.setdefault(data.draws[contest.scenario], []).append(scores.mean)
    return float(np.mean([np.mean(means) for means in by_draw.values()]))


def pairs_table(result: OverallRanking) -> Table:
    """Return a row for each pair of strategies. Neighbours in the ranking come first."""
    pairs = sorted(itertools.combinations(range(len(result.labels)), 2), key=lambda pair: pair[1] - pair[0])
    rows = []
    for first, second in pairs:
        leads = result.leads(first, second)
        rows.append(
            {
                "strategy": result.labels[first],
                "against": result.labels[second],
                "wins": int((leads > 0).sum()),
                "ties": int((leads == 0).sum()),
                "losses": int((leads < 0).sum()),
                "p": float(result.p[first, second]),
                "p_equivalent": float(result.p_equivalent[first, second]),
                "finding": pair_finding(result, first, second),
            }
        )
    tests = [formatted("p", "p, different", p_value), formatted("p_equivalent", "p, equivalent", p_value)]
    counts = [count("wins"), count("ties"), count("losses")]
    return Table(rows, [words("strategy"), words("against"), *counts, *tests, words("finding")])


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


def _on_train(result: OverallRanking, on_train: OverallRanking) -> str:
    """Say so if the leader does not lead on the samples that the strategies optimise."""
    ranks = on_train.mean_ranks
    ahead = int((ranks < ranks[on_train.labels.index(result.labels[0])]).sum())
    if not ahead:
        return ""
    return (
        f"On train it is number {ahead + 1} and {markdown(on_train.labels[0])} is first, so its lead on test "
        "may be luck, or come of fitting the train samples less closely."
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
