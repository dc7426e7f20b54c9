"""What is said of a suite's standings, in plain text, on a terminal and in a report alike."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from vnbench.analysis.grouping import grouped
from vnbench.analysis.overall import MARGIN
from vnbench.analysis.runs import LEAST_CPU_SHARE, short_of_cpu
from vnbench.analysis.suite import SuiteRanking
from vnbench.report.wording import joined, pair_finding, places_text, share, tally
from vnbench.results.display import Summary
from vnbench.results.record import Run
from vnbench.text import counted, percent

_PHRASES = {
    "better": "better than",
    "worse": "worse than",
    "better, but equivalent": f"better, by under {share(MARGIN)}, than",
    "worse, but equivalent": f"worse, by under {share(MARGIN)}, than",
    "equivalent": f"equivalent, within {share(MARGIN)}, to",
    "not told apart": "not told apart from",
}
_MOST_NAMED = 4
_LABEL_WIDTH = 28


def summary(ranking: SuiteRanking) -> Summary:
    """Return the table of standings that `compare --suite` prints, with its notes."""
    rows = [["strategy", "rank", "place", "gap", "test loss", "anytime", "runs"]]
    for standing in ranking.standings():
        name, *rest = _folded(standing.label)
        rows.append(
            [
                name,
                f"{standing.rank:.1f}",
                places_text(standing.best_place, standing.worst_place),
                percent(standing.gap),
                "–" if standing.test_loss is None else f"{standing.test_loss:+z.1%}",
                percent(standing.anytime),
                "stored" if standing.stored else "NEW",
            ]
        )
        rows += [[line, *[""] * (len(rows[0]) - 1)] for line in rest]
    notes = [
        "Mean ranks by train gap to a proven bound. Places hold at 95%.",
        "Test loss is against the best known plan's. A run with no valid answer counts as 100%.",
        *calibration(ranking),
        *on_new_strategies(ranking),
    ]
    return Summary(heading(ranking), rows, notes)


def heading(ranking: SuiteRanking) -> str:
    suite = ranking.results.suite
    return f"Suite {suite}: {len(suite.draws)} instances of {len(ranking.families)} families"


def calibration(ranking: SuiteRanking) -> Iterator[str]:
    """Yield how the new runs' time limits were scaled, if there are new runs."""
    scales, error = ranking.results.scales, ranking.results.suite.calibration_error
    if scales:
        factors = " or ".join(f"{scale:.3g}" for scale in scales)
        yield f"Time limits were scaled by {factors} for this machine. That may be off by up to {error:.0%}."


def on_new_strategies(ranking: SuiteRanking) -> Iterator[str]:
    """Yield how each new strategy compares with the others, and what went amiss in its runs."""
    records = ranking.records()
    for label, runs in grouped(ranking.new_runs, lambda run: run.label).items():
        yield comparison(ranking, label)
        if without_answer := troubles(runs):
            yield f"{label}: {without_answer}."
        if slowed := short_of_cpu(runs):
            yield (
                f"{label}: {len(slowed)} of {counted(len(runs), 'run')} got under {share(LEAST_CPU_SHARE)} "
                "of their time as CPU time. If the machine got busy after the calibration, make them again."
            )
        if beaten := dict.fromkeys(run.scenario for run in records if run.label == label):
            yield f"{label} beat the best known selection on {joined(beaten, _MOST_NAMED)}."


def comparison(ranking: SuiteRanking, label: str) -> str:
    """Say what the tests show of one strategy against each of the others."""
    labels = ranking.overall.labels
    own = labels.index(label)
    rivals = grouped(
        (index for index in range(len(labels)) if index != own),
        lambda index: pair_finding(ranking.overall, own, index),
    )
    parts = [
        f"{phrase} {joined([labels[index] for index in rivals[finding]], _MOST_NAMED)}"
        for finding, phrase in _PHRASES.items()
        if finding in rivals
    ]
    return f"{label} is {'; '.join(parts)}."


def troubles(runs: Sequence[Run]) -> str:
    """Count the runs that gave no valid answer or failed, by kind. Empty if there are none."""
    kinds = Counter(kind for run in runs if (kind := _trouble(run)))
    if not kinds:
        return ""
    message = next((run.message for run in runs if _trouble(run) and run.message), None)
    return f"of {counted(len(runs), 'run')}, {tally(kinds)}" + (f" ({message[:200]})" if message else "")


def _folded(label: str) -> list[str]:
    """Break a long label between its options, so that the table fits a terminal."""
    lines = [""]
    for part in re.split("(?<=,)", label):
        if lines[-1] and len(lines[-1] + part) > _LABEL_WIDTH:
            lines.append("  ")
        lines[-1] += part
    return lines


def _trouble(run: Run) -> str | None:
    if run.status == "unsupported":
        return "declined"
    if run.failed:
        return "failed"
    if run.train is None:
        return "had no answer"
    return None if run.train.feasible else "missed the goal"
