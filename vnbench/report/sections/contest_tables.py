"""The tables of one contest."""

from vnbench.analysis.samples import half_width_over_samples
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.verdict import Verdict
from vnbench.report.data import ReportData
from vnbench.report.tables import Column, Row, Table, count, formatted, number, percent, with_interval, words
from vnbench.report.wording import p_value, tally, with_misses


def standings_table(data: ReportData, contest: Contest) -> Table:
    """Return a row for each strategy, best first."""
    verdict, test_samples = data.verdict(contest), data.outlines[contest.instance].test_samples
    rows = [
        {
            **_row(contest, each, verdict, test_samples),
            **with_interval("anytime", data.anytime(contest, each)),
        }
        for each in contest.standings
    ]
    columns = [count("rank")]
    if contest.ranked_on_test:
        columns.append(count("train_rank"))
    columns += [
        words("strategy"),
        Column("runs", lambda row: with_misses(row["statuses"], row["missed_goal"]), left=True),
        number("cost"),
        percent("train", "train sat. %"),
        percent("test", "test sat. %"),
        percent("test_samples_ci", "± over samples"),
    ]
    if contest.measure == "loss":  # the other measures have their columns already
        columns.append(number("value", contest.ranked_by))
    columns += [
        percent("gap", f"gap to {contest.gap_to} %"),
        percent("anytime", "anytime %"),
        number("seconds", digits=3),
        count("evaluations"),
        formatted("p", "p", p_value),
        formatted("effect", "A", "{:.2f}".format),
    ]
    return Table(rows, columns)


def shares_table(contest: Contest) -> Table | None:
    """Return a row for each strategy and provider. None for a single provider."""
    if len(contest.providers) < 2:
        return None
    rows = [
        {
            **_identity(contest),
            "strategy": standing.label,
            "provider": provider,
            **with_interval("train", standing.provider_share(provider, "train")),
            **with_interval("test", standing.provider_share(provider, "test")),
        }
        for standing in contest.standings
        if standing.train
        for provider in contest.providers
    ]
    shares = [percent("train", "train share %"), percent("test", "test share %")]
    return Table(rows, [words("strategy"), words("provider"), *shares])


def _identity(contest: Contest) -> Row:
    """Return the entries that tell contests apart in a CSV file."""
    return {
        "scenario": contest.scenario,
        "goal": contest.goal.kind,
        "goal_value": contest.goal.value,
        "time_limit": contest.time_limit,
        "max_evals": contest.max_evals,
    }


def _row(contest: Contest, standing: Standing, verdict: Verdict, test_samples: int) -> Row:
    test = verdict.tests.get(standing.label)
    return {
        **_identity(contest),
        "strategy": standing.label,
        "rank": standing.rank,
        "train_rank": standing.train_rank,
        "statuses": tally(standing.statuses),
        "missed_goal": standing.infeasible,
        **with_interval("cost", standing.cost),
        **with_interval("train", standing.train),
        **with_interval("test", standing.test),
        "test_samples_ci": half_width_over_samples(standing, test_samples),
        "ranked_by": contest.ranked_by,
        **with_interval("value", standing.value),
        "train_value": standing.train_value.mean if standing.train_value else None,
        "gap": standing.gap.mean if standing.gap else None,
        "gap_to": contest.gap_to,
        "seconds": round(standing.seconds.mean, 4) if standing.seconds else None,
        "evaluations": round(standing.evaluations.mean) if standing.evaluations else None,
        "p": test.p if test else None,
        "effect": test.effect if test else None,
    }
