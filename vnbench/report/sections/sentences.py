"""A contest's result in sentences of markdown, claiming no more than the tests allow.

A function with nothing to say returns an empty string.
"""

from vnbench.analysis.samples import Margin
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.verdict import Verdict
from vnbench.report.wording import listed, p_value, share, significant
from vnbench.text import counted, markdown


def result(contest: Contest) -> str:
    """Say who leads, and by how much."""
    leaders, rival, lead = contest.leaders, contest.runner_up, contest.lead
    if not leaders:
        answered = any(standing.train for standing in contest.standings)
        return "No answer met the goal." if answered else "No run gave an answer."
    if len(leaders) > 1:
        verb = "tie with"
    elif len(contest.standings) > 1:
        verb = "leads with"
    else:
        verb = "reaches"
    names = listed(standing.label for standing in leaders)
    opening = f"**{names}** {verb} a {contest.ranked_by} of {_value(contest, leaders[0])}"
    if rival is None or lead is None:
        return opening + "."
    other = f"{markdown(rival.label)} ({_value(contest, rival)})"
    if lead <= 0:
        return f"{opening}. The mean of {other} is no worse, but more of its runs failed or missed the goal."
    return f"{opening}, {share(lead)} {'above' if contest.higher_is_better else 'below'} {other}."


def on_train(contest: Contest) -> str:
    """Say who leads on train, if that is someone else."""
    first = contest.leaders
    if not first or first[0].train_rank == 1:
        return ""
    best = listed((standing.label for standing in contest.standings if standing.train_rank == 1), 3)
    who = "it" if len(first) == 1 else markdown(first[0].label)
    return f"On train {who} has rank {first[0].train_rank}, and the lead goes to {best}."


def evidence(contest: Contest, verdict: Verdict) -> str:
    """Say whom the leader beats significantly over seeds, and why not the others."""
    first = [standing.label for standing in contest.leaders]
    tests = {label: test for label, test in verdict.tests.items() if label not in first}
    if not (first and tests):
        return ""
    deterministic = [label for label, test in tests.items() if test.p is None]
    won = {label: test.p or 0.0 for label, test in tests.items() if test.won}
    doubtful = [label for label in tests if label not in won and label not in deterministic]
    leader = markdown(first[0])
    said = []
    if verdict.seeds_for_any:
        said.append(
            f"The seeds are too few for any difference to be significant: it would take "
            f"{verdict.seeds_for_any} of them{_for_every_pair(verdict)}."
        )
    elif won:
        whom = "every other strategy" if len(won) == len(verdict.tests) > 1 else listed(won)
        p = p_value(max(won.values()))
        said.append(f"Over seeds, {leader} is significantly better than {whom} (p {_at_most(p)}).")
    if doubtful and not verdict.seeds_for_any:
        said.append(
            f"The seeds do not show that {'it' if won else leader} beats {listed(doubtful, joint='or')}."
        )
        if verdict.seeds_for_all:
            said.append(f"Some pairs cannot differ significantly with under {verdict.seeds_for_all} seeds.")
    if deterministic:
        said.append(
            f"{listed([first[0], *deterministic])} are deterministic, so seeds cannot tell them apart."
        )
    return " ".join(said)


def evidence_in_all(verdicts: list[Verdict]) -> str:
    """Say in how many contests the seeds single out a winner."""
    needed = [verdict.seeds_for_any for verdict in verdicts if verdict.seeds_for_any]
    too_few = (
        f"seeds are too few for any difference to be significant: it would take {max(needed, default=0)}."
    )
    if len(needed) == len(verdicts):
        return f"Within a single contest, the {too_few}"
    clear = sum(verdict.clear for verdict in verdicts)
    said = f"In {clear or 'none'} of them, one strategy is significantly better than all others over seeds."
    return f"{said} In {len(needed):,}, the {too_few}" if needed else said


def over_samples(contest: Contest, rival: Standing, margin: Margin) -> str:
    """Say whether the lead on a rival could be the luck of the test samples."""
    scale, unit = (100, " points") if contest.goal.measure_is_share else (1, "")
    lead, width = significant(scale * margin.mean, 3), significant(scale * margin.half_width, 2)
    size = "more" if margin.mean > margin.half_width else "no more"
    return (
        f"The lead on {markdown(rival.label)} is {lead} ±{width}{unit} over the "
        f"{counted(margin.samples, 'test sample')}, which is {size} than the luck of those samples explains."
    )


def support(contest: Contest, verdict: Verdict) -> str | None:
    """Put the evidence in a word or two, for a table."""
    first = contest.leaders
    if not (first and verdict.tests):
        return None
    if len(first) > 1:
        return "tie"
    if verdict.clear:
        return "significant"
    if all(test.won or test.p is None for test in verdict.tests.values()):
        return "deterministic"
    return "too few seeds" if verdict.seeds_for_any else "not significant"


def _value(contest: Contest, standing: Standing) -> str:
    assert standing.value
    mean = standing.value.mean
    return f"{mean:.2%}" if contest.goal.measure_is_share else significant(mean)


def _for_every_pair(verdict: Verdict) -> str:
    same = verdict.seeds_for_all == verdict.seeds_for_any
    return "" if same else f", and {verdict.seeds_for_all} to give every pair a chance"


def _at_most(p: str) -> str:
    return markdown(p) if p.startswith("<") else f"≤ {p}"
