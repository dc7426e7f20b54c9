"""Heuristics' answers against the best selection that costs no more."""

from collections.abc import Iterator, Sequence

import numpy as np

from vnbench.analysis.frontier import Match, equal_cost
from vnbench.analysis.standings import Spread, grouped
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.tables import Row, Table, count, counted, number, percent, words
from vnbench.slicing.evaluator import evaluator_for
from vnbench.text import markdown

_MOST_NAMED = 3
_COLUMNS = [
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


def write(material: Material, draft: Draft) -> Section:
    def ceiling(digest: str) -> float:
        instance = material.scenario(digest).instance
        return evaluator_for(instance).satisfaction(np.ones(len(instance.stations), dtype=bool))

    matches = list(equal_cost(material.runs, ceiling))
    if not matches:
        return Section()

    def family(match: Match) -> str:
        return str(material.families[match.answer.scenario].any_draw)

    by_label = grouped(matches, lambda match: (family(match), match.answer.label))
    rows = [{"scenario": key[0], "strategy": key[1], **_figures(own)} for key, own in by_label.items()]
    by_cost = grouped(matches, lambda m: (m.answer.scenario, m.answer.strategy, round(m.answer.cost or 0, 9)))
    detail = [
        {"scenario": scenario, "strategy": name, **_figures(own), "cost": cost}
        for (scenario, name, cost), own in sorted(by_cost.items())
    ]
    columns = [words("scenario"), words("strategy"), *_COLUMNS]
    blocks = [
        "An answer is *matched* if a run under a `budget` goal gives the best selection at its cost, and "
        "*proved* counts the matches whose best is a proven optimum. Figures are means over the matched "
        "answers. The best is chosen on train, so an answer can be ahead of it on test. For each instance "
        f"and cost: {draft.files('each-cost', [Table(detail, columns)])}.",
        draft.table("equal-cost", Table(rows, columns), "Distances behind are in points of satisfaction."),
    ]
    by_name = grouped((m for m in matches if m.best), lambda match: (family(match), match.answer.strategy))
    commonest = sorted(by_name, key=lambda key: -len(by_name[key]))[:_MOST_NAMED]
    findings = [" ".join(_finding(*key, by_name[key])) for key in commonest]
    return Section("Against the best of equal cost", findings, blocks)


def _figures(matches: Sequence[Match]) -> Row:
    pairs = [(answer, best) for answer, best, _ in matches if best]
    cost, best_cost = (Spread.of(pair[side].cost for pair in pairs) for side in (0, 1))
    row: dict[str, float | None] = {
        "answers": len(matches),
        "matched": len(pairs),
        "proved": sum(best.status == "optimal" for _, best in pairs),
        "cost": cost.mean if cost else None,
        "best_cost": best_cost.mean if best_cost else None,
    }
    for side in ("train", "test"):
        scores = [(getattr(answer, side), getattr(best, side)) for answer, best in pairs]
        own = Spread.of(score.satisfaction for score, _ in scores if score)
        other = Spread.of(score.satisfaction for _, score in scores if score)
        if own and other:
            row |= {side: own.mean, f"best_{side}": other.mean, f"{side}_behind": other.mean - own.mean}
    return row


def _finding(scenario: str, name: str, matches: Sequence[Match]) -> Iterator[str]:
    """Answers with capacity to spare are told apart: they are hardly behind, but they overpay."""
    yield f"On {markdown(scenario)},"
    if short := [match for match in matches if not match.ample]:
        row = _figures(short)
        test = f" and {100 * row['test_behind']:z.2f} on test" if "test" in row else ""
        yield (
            f"{markdown(name)} is on average {100 * row['train_behind']:z.2f} points of satisfaction behind "
            f"the best selection of equal cost on train{test}, over {counted(len(short), 'answer')}."
        )
    if ample := [match for match in matches if match.ample]:
        row = _figures(ample)
        yield (
            f"{'Another ' * bool(short)}{counted(len(ample), 'answer')} of {markdown(name)} cost "
            f"{row['cost']:.4g} on average, where {row['best_cost']:.4g} buys the most that train allows."
        )
