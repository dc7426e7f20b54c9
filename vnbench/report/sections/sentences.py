"""A contest's result in words, claiming no more than the tests allow."""

from vnbench.analysis.samples import Margin
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.verdict import Verdict
from vnbench.report.tables import counted, figure, listed, p_value, share
from vnbench.text import markdown


def leaders(contest: Contest) -> list[Standing]:
    """Those that share the first rank, if they met the goal at all."""
    return [standing for standing in contest.standings if standing.rank == 1 and standing.value]


def runner_up(contest: Contest) -> Standing | None:
    return next((standing for standing in contest.standings if standing.rank > 1 and standing.value), None)


def lead(contest: Contest) -> float | None:
    """How much better the leader's mean is, as a share of the runner-up's."""
    first, second = contest.standings[0].value, (rival := runner_up(contest)) and rival.value
    if not (first and second and second.mean):
        return None
    return (first.mean / second.mean - 1) * (1 if contest.goal.kind == "budget" else -1)


def result(contest: Contest) -> str:
    first, rival = leaders(contest), runner_up(contest)
    if not first:
        answered = any(standing.train for standing in contest.standings)
        return "No answer met the goal." if answered else "No run gave an answer."
    names, own = listed(standing.label for standing in first), _value(contest, first[0])
    alone = "leads with" if len(contest.standings) > 1 else "reaches"
    opening = f"**{names}** {'tie with' if len(first) > 1 else alone} a {contest.ranked_by} of {own}"
    if rival is None or (margin := lead(contest)) is None:
        return opening + "."
    other = f"{markdown(rival.label)} ({_value(contest, rival)})"
    if margin <= 0:
        return f"{opening}. The mean of {other} is no worse, but more of its runs failed or missed the goal."
    return f"{opening}, {share(margin)} {'above' if contest.goal.kind == 'budget' else 'below'} {other}."


def on_train(contest: Contest) -> str:
    """Said only where the train ranking has other leaders."""
    first = leaders(contest)
    if not first or first[0].train_rank == 1:
        return ""
    best = listed((standing.label for standing in contest.standings if standing.train_rank == 1), 3)
    who = "it" if len(first) == 1 else markdown(first[0].label)
    return f"On train {who} has rank {first[0].train_rank}, and the lead goes to {best}."


def evidence(contest: Contest, verdict: Verdict) -> str:
    """What the seeds say."""
    first = [standing.label for standing in leaders(contest)]
    duels = {label: duel for label, duel in verdict.duels.items() if label not in first}
    if not (first and duels):
        return ""
    fixed = [label for label, duel in duels.items() if duel.p is None]
    won = {label: duel.p or 0.0 for label, duel in duels.items() if duel.won}
    doubtful = [label for label in duels if label not in won and label not in fixed]
    leader, said = markdown(first[0]), []
    if verdict.seeds_for_any:
        said.append(
            f"The seeds are too few for any difference to be significant: it would take "
            f"{verdict.seeds_for_any} of them{_for_every_pair(verdict)}."
        )
    elif won:
        whom = "every other strategy" if len(won) == len(verdict.duels) > 1 else listed(won)
        p = p_value(max(won.values()))
        said.append(f"Over seeds, {leader} is significantly better than {whom} (p {_at_most(p)}).")
    if doubtful and not verdict.seeds_for_any:
        said.append(
            f"The seeds do not show that {'it' if won else leader} beats {listed(doubtful, joint='or')}."
        )
        if verdict.seeds_for_all:
            said.append(f"Some pairs cannot differ significantly with under {verdict.seeds_for_all} seeds.")
    if fixed:
        said.append(f"{listed([first[0], *fixed])} are deterministic, so seeds cannot tell them apart.")
    return " ".join(said)


def evidence_in_all(verdicts: list[Verdict]) -> str:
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
    scale, unit = (100, " points") if contest.goal.kind == "budget" else (1, "")
    size = "more" if margin.mean > margin.half_width else "no more"
    return (
        f"The lead on {markdown(rival.label)} is {figure(scale * margin.mean, 3)} "
        f"±{figure(scale * margin.half_width, 2)}{unit} over the {counted(margin.samples, 'test sample')}, "
        f"which is {size} than the luck of those samples explains."
    )


def support(contest: Contest, verdict: Verdict) -> str | None:
    """The evidence in a word or two, for a table."""
    first = leaders(contest)
    if not (first and verdict.duels):
        return None
    if len(first) > 1:
        return "tie"
    if verdict.clear:
        return "significant"
    if all(duel.won or duel.p is None for duel in verdict.duels.values()):
        return "deterministic"
    return "too few seeds" if verdict.seeds_for_any else "not significant"


def _value(contest: Contest, standing: Standing) -> str:
    assert standing.value
    return f"{standing.value.mean:.2%}" if contest.goal.kind == "budget" else figure(standing.value.mean)


def _for_every_pair(verdict: Verdict) -> str:
    same = verdict.seeds_for_all == verdict.seeds_for_any
    return "" if same else f", and {verdict.seeds_for_all} to give every pair a chance"


def _at_most(p: str) -> str:
    return markdown(p) if p.startswith("<") else f"≤ {p}"
