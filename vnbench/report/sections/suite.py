"""The sections of a suite's report, which ranks its folder's runs among the stored ones."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

from vnbench.analysis.grouping import grouped
from vnbench.analysis.overall import MARGIN
from vnbench.analysis.runs import LEAST_CPU_SHARE, short_of_cpu
from vnbench.analysis.suite import SuiteRanking
from vnbench.report import suite_wording
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.figures.canvas import series_styles
from vnbench.report.figures.curves import save_profile
from vnbench.report.figures.plots import save_critical_difference
from vnbench.report.sections.overall import pairs_table
from vnbench.report.tables import Column, Row, Table, count, formatted, number, percent, words
from vnbench.report.wording import listed, p_value, places_text, share
from vnbench.text import markdown

_OFTEN = 0.25  # of a strategy's runs

_METHOD = f"""\
- **The problem.** A strategy chooses which stations to lease, from *train* samples of demand. Its *loss* is \
cost + α × the share of demand not served. Under a target it minimises cost instead, and under a budget it \
serves the most. One evaluator scores all answers, on train and on *test* samples that no strategy sees.
- **Gap** is how far an answer lies from the instance's proven bound, as a share of the answer. The bound \
may be loose, so *behind* gives the distance from the best known selection, as a share of the larger of the \
two. Both are on train, which is what a search controls. The best known selections were found by the bundled \
strategies, which flatters their *behind* but changes no rank.
- **Test loss** is the same distance on the test samples, where the goal is an α. It can be negative, since \
the best known selection was chosen on train.
- **Anytime** is *behind*, averaged over the time limit. It is 100% while there is no answer. Stored traces \
are thinned, so that an improvement may count up to a tenth later than it came.
- **Means** are over seeds, and then over instances. A run that declined, gave no answer or missed the goal \
counts as 100%, and ranks its strategy behind all that always answered on that instance.
- **Tests** take the instance as the unit of replication. Friedman's test is on the ranks. Pairs are \
compared by Wilcoxon's signed-rank test on their gaps, Holm-corrected over all pairs, at 0.05. A *place* \
ranges from just after the strategies that are significantly better to just before those that are \
significantly worse. *Equivalent* means that two one-sided tests put the difference within {share(MARGIN)}. \
These tests speak of this mix of families, and of no other."""


def question(ranking: SuiteRanking) -> str:
    """Say what the suite asks, in plain text."""
    suite = ranking.results.suite
    limits = " or ".join(f"{limit:g}" for limit in sorted({draw.time_limit for draw in suite.draws}))
    return (
        "Which way of choosing base stations to lease comes nearest to the best plan, given equal time? "
        f"{len(ranking.overall.labels)} strategies each got {limits} s a run on the same {len(suite.draws)} "
        f"made-up networks, of {len(ranking.families)} kinds."
    )


def write_standings(ranking: SuiteRanking, files: ReportFiles) -> Section:
    """Write the standings, the pairs and the two figures."""
    overall, styles = ranking.overall, series_styles(ranking.overall.labels)
    columns = [
        words("strategy"),
        words("runs"),
        formatted("rank", "mean rank", "{:.2f}".format),
        Column("place", lambda row: places_text(row["best_place"], row["worst_place"])),
        percent("gap", "gap %"),
        percent("behind", "behind %"),
        percent("test_loss", "test loss %"),
        percent("anytime", "anytime %"),
        percent("solved", "runs at the best known %"),
        percent("as_greedy", "runs with greedy's answer %"),
    ]
    friedman = f" Friedman's p is {p_value(overall.friedman[1])}." if overall.friedman else ""
    blocks = [
        files.table(
            "standings",
            Table(list(_standing_rows(ranking)), columns),
            f"Lower is better up to anytime. Places hold at 95% for all strategies together.{friedman}",
        ),
        files.figure(
            "critical-difference",
            "Two strategies differ significantly unless some black bar has a dot on both.",
            partial(save_critical_difference, result=overall, styles=styles),
        ),
        files.figure(
            "profile",
            "Time to a good answer on train, in the reference machine's seconds.",
            partial(save_profile, curves=ranking.curves(), styles=styles),
        ),
        files.table("pairs", pairs_table(overall), "Wins, ties and losses count instances."),
    ]
    said = [*suite_wording.on_new_strategies(ranking), *suite_wording.calibration(ranking)]
    findings = [_leader(ranking), *map(markdown, said), _on_test(ranking), _agreement(ranking)]
    return Section("Standings", findings, blocks)


def write_families(ranking: SuiteRanking, files: ReportFiles) -> Section:
    """Write how far behind each strategy is on each family, and the test losses."""
    labels, families = ranking.overall.labels, ranking.families
    behind = [
        {"strategy": label, **{family: ranking.figures(label, family).behind for family in families}}
        for label in labels
    ]
    losses = [{"strategy": label, **dict(_test_losses(ranking, label))} for label in labels]
    blocks = [
        files.table("families", _families(ranking), "The proven gap is that of the best known selections."),
        files.table(
            "behind",
            Table(behind, [words("strategy"), *(percent(family, family) for family in families)]),
            "Per cent behind the best known selections, on train.",
        ),
        files.table(
            "test-loss",
            Table(losses, [words("strategy"), *map(number, families)]),
            "Mean test loss, where the goal is an α and every run answered.",
        ),
        f"Every strategy on every instance: {files.table_links('all-instances', [_instances(ranking)])}.",
    ]
    nearest = grouped(
        families, lambda family: min(labels, key=lambda label: ranking.figures(label, family).behind)
    )
    parts = [f"{markdown(label)} on {listed(own, most=len(own))}" for label, own in nearest.items()]
    return Section("By family", [f"By family, the best mean goes to {'; '.join(parts)}."], blocks)


def write_troubles(ranking: SuiteRanking, files: ReportFiles) -> Section:
    """Write what went amiss in the stored runs, and who often returned the greedy answer."""
    stored = [run for run in ranking.results.runs if run.label in ranking.results.stored]
    lines = [
        f"- {markdown(f'{label}: {said}')}."
        for label, runs in grouped(stored, lambda run: run.label).items()
        if (said := suite_wording.troubles(runs))
    ]
    if slowed := short_of_cpu(stored):
        lines.append(
            f"- {len(slowed):,} of {len(stored):,} had the processor for under {share(LEAST_CPU_SHARE)} of "
            f"the time, in {listed(dict.fromkeys(run.label for run in slowed))}."
        )
    shares = {label: ranking.figures(label).as_greedy for label in ranking.overall.labels}
    often = [
        f"{markdown(label)} in {own:.0%} of its runs"
        for label, own in shares.items()
        if own >= _OFTEN and ranking.results.stored.get(label, label) != "greedy"
    ]
    finding = (
        f"Some answers are just greedy's, with nothing gained on it: {'; '.join(often)}." if often else ""
    )
    return Section("How the stored runs ended", [finding], ["\n".join(lines)])


def write_method(ranking: SuiteRanking, files: ReportFiles) -> Section:
    """Define the terms and the tests."""
    return Section("Method", blocks=[_METHOD])


def _standing_rows(ranking: SuiteRanking) -> Iterator[Row]:
    for label, standing in zip(ranking.overall.labels, ranking.standings(), strict=True):
        yield {
            "strategy": label,
            "runs": "stored" if standing.stored else "new",
            "rank": standing.rank,
            "best_place": standing.best_place,
            "worst_place": standing.worst_place,
            **ranking.figures(label)._asdict(),
        }


def _leader(ranking: SuiteRanking) -> str:
    leader, ranks = ranking.overall.labels[0], ranking.overall.mean_ranks
    return (
        f"**{markdown(leader)}** ranks first, with a mean rank of {ranks[0]:.2f} among {len(ranks)}. "
        f"Its plans are on average {share(ranking.figures(leader).behind)} worse than the best known. "
        f"By the tests, {markdown(suite_wording.comparison(ranking, leader))}"
    )


def _on_test(ranking: SuiteRanking) -> str:
    labels = ranking.overall.labels
    best = min(labels, key=lambda label: ranking.figures(label).test_loss or 0)
    if best == labels[0]:
        return f"On unseen demand too, {markdown(best)} has the least loss."
    return (
        f"On unseen demand {markdown(best)} has the least loss, though it is number {labels.index(best) + 1} "
        "on train. No search sees that demand, so it does not decide the ranks."
    )


def _agreement(ranking: SuiteRanking) -> str:
    agreement = ranking.agreement()
    if agreement is None:
        return ""
    first, second = (", ".join(map(str, seeds)) for seeds in agreement.seeds)
    return (
        f"Ranked once on seed {first} and once on seed {second}, the {agreement.strategies} strategies that "
        f"draw random numbers come in two orders with a Kendall's τ of {agreement.tau:.2f}, where 1 is the "
        "same order."
    )


def _families(ranking: SuiteRanking) -> Table:
    rows = [
        {
            "family": family,
            "goal": str(own[0].goal),
            "seconds": own[0].time_limit,
            "instances": len(own),
            "leased": fmean(len(draw.selected) for draw in own),
            "proven_gap": fmean(draw.goal.gap(draw.objective, draw.bound) for draw in own),
        }
        for family, own in grouped(ranking.draws.values(), lambda draw: draw.family).items()
    ]
    figures = [number("seconds"), count("instances"), count("leased", "stations leased")]
    return Table(rows, [words("family"), words("goal"), *figures, percent("proven_gap", "proven gap %")])


def _test_losses(ranking: SuiteRanking, label: str) -> Iterator[tuple[str, float | None]]:
    by_family = grouped(ranking.contests, lambda contest: ranking.draws[contest.scenario].family)
    for family, contests in by_family.items():
        standings = [contest.standings[contest.labels.index(label)] for contest in contests]
        losses = [each.value.mean for each in standings if each.value and not each.not_scored]
        complete = contests[0].measure == "loss" and len(losses) == len(contests)
        yield family, fmean(losses) if complete else None


def _instances(ranking: SuiteRanking) -> Table:
    rows = [
        {
            "instance": contest.scenario,
            "strategy": standing.label,
            "not_scored": standing.not_scored,
            "train": standing.train_value.mean if standing.train_value else None,
            "test": standing.value.mean if standing.value else None,
            "gap": standing.gap.mean if standing.gap else None,
        }
        for contest in ranking.contests
        for standing in contest.standings
    ]
    figures = [count("not_scored"), number("train"), number("test"), percent("gap", "gap %")]
    return Table(rows, [words("instance"), words("strategy"), *figures])
