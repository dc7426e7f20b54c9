"""The tables of one contest."""

from collections.abc import Sequence

from vnbench.analysis.standings import Contest, Spread, Standing
from vnbench.analysis.statistics import student
from vnbench.analysis.verdict import Verdict
from vnbench.report.tables import Column, Row, Table, count, number, p_value, percent, spread, tally, words


def standings_table(contest: Contest, verdict: Verdict, test_samples: int) -> Table:
    rows = [_row(contest, standing, verdict, test_samples) for standing in contest.standings]
    ranked = [number("value", contest.ranked_by)] if contest.goal.kind == "alpha" else []
    columns = [
        count("rank"),
        *([count("train_rank")] if contest.ranked_by.startswith("test") else []),
        words("strategy"),
        Column("runs", _runs, left=True),
        number("cost"),
        percent("train", "train sat. %"),
        percent("test", "test sat. %"),
        percent("test_samples_ci", "± over samples"),
        *ranked,
        percent("gap", f"gap to {contest.gap_to} %"),
        number("seconds", digits=3),
        count("evaluations"),
        Column("p", lambda row: None if row["p"] is None else p_value(row["p"])),
        Column("A", lambda row: None if row["effect"] is None else f"{row['effect']:.2f}"),
    ]
    return Table(rows, columns)


def shares_table(contest: Contest) -> Table | None:
    """None for a single provider."""
    scores = [run.train for standing in contest.standings for run in standing.runs if run.train]
    if not scores or len(scores[0].providers) < 2:
        return None
    rows = [
        {
            **_identity(contest),
            "strategy": standing.label,
            "provider": provider,
            **spread("train", _share(standing, "train", provider)),
            **spread("test", _share(standing, "test", provider)),
        }
        for standing in contest.standings
        if standing.train
        for provider in scores[0].providers
    ]
    shares: Sequence[Column] = [percent("train", "train share %"), percent("test", "test share %")]
    return Table(rows, [words("strategy"), words("provider"), *shares])


def _identity(contest: Contest) -> Row:
    return {
        "scenario": contest.scenario,
        "goal": contest.goal.kind,
        "goal_value": contest.goal.value,
        "time_limit": contest.time_limit,
        "max_evals": contest.max_evals,
    }


def _row(contest: Contest, standing: Standing, verdict: Verdict, test_samples: int) -> Row:
    duel = verdict.duels.get(standing.label)
    error = Spread.of(run.test.standard_error for run in standing.runs if run.test)
    return {
        **_identity(contest),
        "strategy": standing.label,
        "rank": standing.rank,
        "train_rank": standing.train_rank,
        "statuses": tally(standing.statuses),
        "missed_goal": standing.infeasible,
        **spread("cost", standing.cost),
        **spread("train", standing.train),
        **spread("test", standing.test),
        "test_samples_ci": error and student(test_samples) * error.mean,
        "ranked_by": contest.ranked_by,
        **spread("value", standing.value),
        "train_value": standing.train_value and standing.train_value.mean,
        "gap": standing.gap and standing.gap.mean,
        "gap_to": contest.gap_to,
        "seconds": standing.seconds and round(standing.seconds.mean, 4),
        "evaluations": standing.evaluations and round(standing.evaluations.mean),
        "p": duel and duel.p,
        "effect": duel and duel.effect,
    }


def _runs(row: Row) -> str:
    return row["statuses"] + (f" ({row['missed_goal']:,} missed the goal)" if row["missed_goal"] else "")


def _share(standing: Standing, side: str, provider: str) -> Spread | None:
    return Spread.of(score.providers[provider] for run in standing.runs if (score := getattr(run, side)))
