"""The section "Against the best of equal cost": how far heuristics' answers are behind it."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from vnbench.analysis.frontier import Match, equal_cost, match_figures
from vnbench.analysis.grouping import grouped
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.tables import Format, Row, Table, count, number, percent, words
from vnbench.report.wording import significant
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.slicing.evaluator import evaluator_for
from vnbench.text import counted, markdown

_MOST_NAMED = 3
_COLUMNS = [
    words("scenario"),
    words("strategy"),
    count("answers"),
    count("matched"),
    count("proved"),
    number("cost"),
    number("best_cost", "best's cost"),
    percent("train", "train sat. %"),
    percent("best_train", "best %"),
    percent("train_behind", "behind"),
    percent("test", "test sat. %"),
    percent("best_test", "best's test %"),
    percent("test_behind", "behind on test"),
]


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write a row for each scenario and strategy, and findings on those with the most answers."""

    def ceiling_of(digest: str) -> float:
        return satisfaction_ceiling(evaluator_for(data.scenario(digest).instance))

    matches = list(equal_cost(data.runs, ceiling_of))
    if not matches:
        return Section()

    def family(match: Match) -> str:
        return str(data.families[match.answer.scenario].any_draw)

    by_label = grouped(matches, lambda match: (family(match), match.answer.label))
    rows = [
        {"scenario": scenario, "strategy": label, **match_figures(own)}
        for (scenario, label), own in by_label.items()
    ]
    links = files.table_links("each-cost", [Table(_rows_by_cost(matches), _COLUMNS)])
    blocks = [
        "An answer is *matched* if a run under a `budget` goal gives the best selection at its cost, and "
        "*proved* counts the matches whose best is a proven optimum. Figures are means over the matched "
        "answers. The best is chosen on train, so an answer can be ahead of it on test. For each instance "
        f"and cost: {links}.",
        files.table("equal-cost", Table(rows, _COLUMNS), "Distances behind are in points of satisfaction."),
    ]
    matched = [match for match in matches if match.best]
    by_name = grouped(matched, lambda match: (family(match), match.answer.strategy))
    commonest = sorted(by_name, key=lambda key: -len(by_name[key]))[:_MOST_NAMED]
    findings = [" ".join(_finding(*key, by_name[key])) for key in commonest]
    return Section("Against the best of equal cost", findings, blocks)


def _rows_by_cost(matches: Sequence[Match]) -> list[Row]:
    def key(match: Match) -> tuple[str, str, float]:
        return match.answer.scenario, match.answer.strategy, round(match.answer.cost or 0, 9)

    return [
        {"scenario": scenario, "strategy": name, **match_figures(own), "cost": cost}
        for (scenario, name, cost), own in sorted(grouped(matches, key).items())
    ]


def _finding(scenario: str, name: str, matches: Sequence[Match]) -> Iterator[str]:
    """Yield the pieces of one finding.

    Answers with capacity to spare are told apart: they are hardly behind, but they overpay.
    """
    yield f"On {markdown(scenario)},"
    short = [match for match in matches if not match.at_ceiling]
    ample = [match for match in matches if match.at_ceiling]
    if short:
        rows = _by_instance(short)
        train = _mean_and_range(rows, "train_behind", _points)
        test = f", and {_mean_and_range(rows, 'test_behind', _points)} on test" if "test" in rows[0] else ""
        yield (
            f"{markdown(name)} is {train} points of satisfaction behind the best selection of equal cost on "
            f"train{test}, over {counted(len(short), 'answer')} on {counted(len(rows), 'instance')}."
        )
    if ample:
        rows = _by_instance(ample)
        answers = f"{counted(len(ample), 'answer')} of {markdown(name)} on {counted(len(rows), 'instance')}"
        yield (
            f"{'Another ' if short else ''}{answers} cost {_mean_and_range(rows, 'cost', significant)}, "
            f"where {_mean_and_range(rows, 'best_cost', significant)} buys the most that train allows."
        )


def _by_instance(matches: Sequence[Match]) -> list[Row]:
    return [match_figures(own) for own in grouped(matches, lambda match: match.answer.instance).values()]


def _mean_and_range(rows: Sequence[Row], key: str, show: Format) -> str:
    """Write the mean and range of the instances' means. Answers on one instance are not independent."""
    figures = [row[key] for row in rows]
    mean, low, high = map(show, (fmean(figures), min(figures), max(figures)))
    return mean if low == high else f"{mean} ({low} to {high})"


def _points(share: float) -> str:
    return f"{100 * share:z.2f}"
