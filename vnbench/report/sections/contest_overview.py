"""What stands for the contests of a large study: a finding, one table, and an appendix with them all."""

from collections import Counter
from collections.abc import Iterable

from vnbench.analysis.grouping import grouped
from vnbench.analysis.standings import Contest
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles
from vnbench.report.sections import sentences
from vnbench.report.sections.contest_tables import shares_table, standings_table
from vnbench.report.tables import Row, Table, count, number, percent, words
from vnbench.report.wording import listed, share, tally
from vnbench.text import counted, markdown

_MOST_LISTED = 20  # beyond this, the overview has a row for each scenario and not for each contest
_PAGE_CHARACTERS = 300_000  # GitHub stops rendering markdown not far above this


def with_rivals(contests: Iterable[Contest]) -> list[Contest]:
    """Keep the contests that have more than one strategy."""
    return [contest for contest in contests if len(contest.standings) > 1]


def finding(data: ReportData) -> str:
    """Say who ranks first most often, counting each independent instance once."""
    compared = with_rivals(data.contests)
    if not compared:
        return (
            f"Each of the {len(data.contests):,} contests had one strategy, so none are compared. "
            f"{_proved(data.contests):,} were solved to proven optimality."
        )
    firsts = _first_places(compared)
    if not firsts:
        return f"No answer met the goal in any of the {len(compared):,} contests between strategies."
    wins = _draws_won(data, compared)
    most = max(wins.values())
    names = [label for label, times in wins.items() if times == most]
    verb = "each rank" if len(names) > 1 else "ranks"
    draws = counted(len({data.draws[contest.scenario] for contest in compared}), "independent instance")
    return (
        f"**{listed(names)}** {verb} first most often on {most:,} of {draws}, ties included. Those have "
        f"{counted(len(compared), 'contest')} between strategies, and the contests of one instance are not "
        f"independent. {sentences.evidence_in_all([data.verdict(contest) for contest in compared])}"
    )


def upsets(data: ReportData, files: ReportFiles) -> tuple[str, str]:
    """Return a finding and a table on the contests whose leader on test is not first on train."""
    upset = [
        each for each in data.contests if min((first.train_rank for first in each.leaders), default=1) > 1
    ]
    if not upset:
        return "", ""
    rows = [_upset_row(data, contest) for contest in upset]
    columns = [words("contest"), words("first", "first on test"), number("test", "its test figure")]
    columns += [words("first_on_train"), number("its_test", "its test figure"), percent("lead", "lead %")]
    winners = Counter(name for each in upset for name in {first.runs[0].strategy for first in each.leaders})
    largest = max(rows, key=lambda row: row["lead"])
    to_whom = ", ".join(f"{times:,} to {markdown(name)}" for name, times in sorted(winners.items()))
    draws = counted(len({data.draws[contest.scenario] for contest in upset}), "instance")
    said = (
        f"In {counted(len(upset), 'contest')} on {draws}, the best answer to the train samples loses on the "
        f"unseen test samples: {to_whom}. "
        f"The largest such lead is {share(largest['lead'])}, on {markdown(largest['contest'])}."
    )
    return said, files.table("upsets", Table(rows, columns), "Where test and train have different leaders.")


def overview(data: ReportData, files: ReportFiles) -> str:
    """Write the table of who leads where."""
    if len(data.contests) <= _MOST_LISTED:
        rows = [_contest_row(data, contest) for contest in data.contests]
        columns = [words("contest"), words("first"), words("ranked_by"), number("value"), words("next")]
        table = Table(rows, [*columns, percent("lead", "lead %"), words("over_seeds")])
        return files.table("overview", table, "The leader of each contest.")
    rows = [_scenario_row(data, base, contests) for base, contests in data.by_base.items()]
    columns = [words("scenario"), count("instances"), count("contests"), count("proved"), words("first")]
    caption = "Who ranks first, ties included, in the contests that have more than one strategy."
    return files.table("overview", Table(rows, [*columns, count("significant")]), caption)


def appendix(data: ReportData, files: ReportFiles) -> str:
    """Write every contest's tables to files, and return the sentences that link to them."""
    titles = [data.title(contest) for contest in data.contests]
    standings = [standings_table(data, contest) for contest in data.contests]
    shares = [shares_table(contest) for contest in data.contests]
    links = _write_pages(files, map(_appendix_entry, titles, standings, shares))
    links.append(files.table_links("all-contests", standings, titles))
    said = f"The full tables of all {len(titles):,} contests: {' · '.join(links)}."
    if any(shares):
        their_titles = [title for title, table in zip(titles, shares, strict=True) if table]
        share_links = files.table_links("all-shares", [table for table in shares if table], their_titles)
        said += f" Providers' shares: {share_links}."
    return said


def _appendix_entry(title: str, standings: Table, shares: Table | None) -> str:
    entry = f"\n### {markdown(title)}\n\n{standings.markdown()}\n"
    if shares:
        entry += f"\n{shares.markdown()}\n"
    return entry


def _write_pages(files: ReportFiles, entries: Iterable[str]) -> list[str]:
    """Write the entries on as many pages as they need, and return a link to each."""
    pages = [""]
    for entry in entries:
        if len(pages[-1]) > _PAGE_CHARACTERS:
            pages.append("")
        pages[-1] += entry
    head = "# Every contest\n\nThe [report](../report.md#method) explains the columns.\n"
    links = []
    for page, text in enumerate(pages, 1):
        name = "appendix" if len(pages) == 1 else f"appendix {page}"
        links.append(f"[{name}]({files.page('appendix', head + text)})")
    return links


def _contest_row(data: ReportData, contest: Contest) -> Row:
    leaders, rival = contest.leaders, contest.runner_up
    return {
        "contest": data.title(contest),
        "first": ", ".join(standing.label for standing in leaders),
        "ranked_by": contest.ranked_by,
        "value": leaders[0].value.mean if leaders and leaders[0].value else None,
        "next": rival.label if rival else None,
        "lead": contest.lead,
        "over_seeds": sentences.support(contest, data.verdict(contest)),
    }


def _scenario_row(data: ReportData, base: str, contests: list[Contest]) -> Row:
    firsts = _first_places(with_rivals(contests))
    return {
        "scenario": base,
        "instances": len({contest.instance for contest in contests}),
        "contests": len(contests),
        "proved": _proved(contests),
        "first": tally({f"× {label}": times for label, times in firsts.items()}),
        "significant": sum(data.verdict(contest).clear for contest in contests),
    }


def _upset_row(data: ReportData, contest: Contest) -> Row:
    winner = contest.leaders[0]
    on_train = min(contest.standings, key=lambda standing: standing.train_rank)
    assert winner.value and on_train.value
    own, other = winner.value.mean, on_train.value.mean
    return {
        "contest": data.title(contest),
        "first": ", ".join(standing.label for standing in contest.leaders),
        "test": own,
        "first_on_train": on_train.label,
        "its_test": other,
        "lead": abs(own - other) / max(own, other),
    }


def _draws_won(data: ReportData, contests: list[Contest]) -> dict[str, int]:
    """Count, for each strategy, the independent draws on which no other ranks first more often."""
    wins = Counter[str]()
    for own in grouped(contests, lambda contest: data.draws[contest.scenario]).values():
        firsts = _first_places(own)
        wins.update(label for label, times in firsts.items() if times == max(firsts.values()))
    return dict(wins)


def _first_places(contests: Iterable[Contest]) -> dict[str, int]:
    """Count how often each strategy ranks first, most often first."""
    labels = [standing.label for contest in contests for standing in contest.leaders]
    return dict(Counter(labels).most_common())


def _proved(contests: Iterable[Contest]) -> int:
    """Count the contests in which some run proved its answer optimal."""
    return sum(any("optimal" in standing.statuses for standing in contest.standings) for contest in contests)
