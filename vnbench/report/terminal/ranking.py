"""The ranking that a `Comparison` shows at a prompt and in a notebook."""

from collections.abc import Callable, Sequence

from vnbench.analysis.standings import Contest, Standing, contests
from vnbench.analysis.statistics import SampleStats
from vnbench.report.terminal.results import heading
from vnbench.report.wording import tally
from vnbench.results.display import Summary, fine_percent
from vnbench.results.record import Run


def rankings(runs: Sequence[Run]) -> list[Summary]:
    """Return a table for each contest, with the best strategy first."""
    return [_ranking(contest) for contest in contests(runs)]


def _ranking(contest: Contest) -> Summary:
    rows = [_row(standing, contest) for standing in contest.standings]
    notes = [f"Means over the seeds, ranked by {contest.ranked_by}. Gap: on train, to the {contest.gap_to}."]
    for standing in contest.standings:
        if standing.infeasible:
            missed = f"{standing.infeasible} of {len(standing.runs)}"
            notes.append(f"{standing.label}: {missed} answers miss the goal.")
        messages = [run.message for run in standing.runs if run.message]
        if messages:
            notes.append(f"{standing.label}: {messages[0]}")
    return Summary(heading(contest), [list(rows[0]), *(list(row.values()) for row in rows)], notes)


def _row(standing: Standing, contest: Contest) -> dict[str, str]:
    row = {
        "strategy": standing.label,
        "rank": str(standing.rank),
        "cost": _mean(standing.cost, "{:.6g}".format),
        "train": _mean(standing.train, fine_percent),
    }
    if contest.held_out:
        row["test"] = _mean(standing.test, fine_percent)
    if contest.measure == "loss":
        row["loss"] = _mean(standing.value, "{:.6g}".format)
    row["gap"] = _mean(standing.gap, fine_percent)
    row["seconds"] = _mean(standing.seconds, "{:.2f}".format)
    row["status"] = tally(standing.statuses)
    return row


def _mean(figures: SampleStats | None, show: Callable[[float], str]) -> str:
    return "–" if figures is None else show(figures.mean)
