"""The section "Results": a few contests in full, after an overview if there are more."""

from functools import partial

from vnbench.analysis.leased import selection_of
from vnbench.analysis.runs import best_on_train
from vnbench.analysis.samples import paired_margin
from vnbench.analysis.standings import Contest
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.figures.curves import save_convergence, save_profile
from vnbench.report.figures.maps import save_map
from vnbench.report.figures.plan_maps import save_signal_map
from vnbench.report.figures.plots import save_frontier, save_values
from vnbench.report.sections import contest_overview, sentences
from vnbench.report.sections.contest_tables import shares_table, standings_table
from vnbench.text import counted, markdown

_MOST_IN_FULL = 4
_MOST_EXAMPLES = 3


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write each contest in full if they are few, and else an overview with examples."""
    section = Section("Results")
    all_in_full = len(data.contests) <= _MOST_IN_FULL
    featured = data.contests if all_in_full else _examples(data)
    if not all_in_full:
        section.findings.append(contest_overview.finding(data))
        section.blocks.append(contest_overview.overview(data, files))
        upset, upset_table = contest_overview.upsets(data, files)
        section.findings.append(upset)
        section.blocks.append(upset_table)
        follow = counted(len(featured), "example follows", "examples follow")
        links = contest_overview.appendix(data, files)
        section.blocks.append(f"{links} {follow}, chosen without regard to results.")
    last_on_instance = {contest.instance: contest for contest in featured}
    mapped: set[str] = set()
    for contest in featured:
        title, said = markdown(data.title(contest)), _finding(data, contest)
        section.blocks.append(f"### {title}")
        if all_in_full:
            section.findings.append(f"On {title}: {said}")
        else:
            section.blocks.append(said)
        section.blocks += _tables(data, contest, files)
        section.blocks.append(_values(data, contest, files))
        section.blocks.append(_convergence(data, contest, files))
        if contest is last_on_instance[contest.instance]:
            section.blocks.append(_frontier(data, contest, files))
        section.blocks.append(_map(data, contest, files, mapped))
    section.blocks += _profile(data, files)
    return section


def _examples(data: ReportData) -> list[Contest]:
    """Choose one contest from each of the first scenarios, preferring those that compare strategies."""
    scenarios = list(data.by_base.values())
    compared = [contests for contests in scenarios if contest_overview.with_rivals(contests)]
    return [_example(data, contests) for contests in (compared or scenarios)[:_MOST_EXAMPLES]]


def _example(data: ReportData, contests: list[Contest]) -> Contest:
    """Choose the first draw with the most strategies, at its own α or else at its middle goal."""
    most = max(len(contest.standings) for contest in contests)
    fullest = [contest for contest in contests if len(contest.standings) == most]
    instance = fullest[0].instance
    candidates = [contest for contest in fullest if contest.instance == instance]
    for contest in candidates:
        if contest.goal.alpha == data.outlines[instance].alpha:
            return contest
    return candidates[len(candidates) // 2]


def _finding(data: ReportData, contest: Contest) -> str:
    verdict = data.verdict(contest)
    said = [sentences.result(contest), sentences.on_train(contest), sentences.evidence(contest, verdict)]
    rival, held_out = contest.runner_up, data.scenario(contest.instance).held_out
    if rival and held_out and (contest.lead or 0) > 0:
        margin, test = paired_margin(held_out, contest, rival), verdict.tests[rival.label]
        # The samples may cast doubt on any lead, but cannot confirm one that may be the luck of the seeds.
        if margin and (margin.mean <= margin.half_width or test.won or test.p is None):
            said.append(sentences.over_samples(contest, rival, margin))
    return " ".join(filter(None, said))


def _tables(data: ReportData, contest: Contest, files: ReportFiles) -> list[str]:
    caption = f"Ranked by {contest.ranked_by}. Means over seeds, ± their 95% intervals."
    blocks = [files.table("standings", standings_table(data, contest), caption)]
    if shares := shares_table(contest):
        blocks.append(files.table("shares", shares, "Each provider's demand served, under max-min fairness."))
    return blocks


def _values(data: ReportData, contest: Contest, files: ReportFiles) -> str:
    caption = "Dots are runs, and markers are means with their 95% intervals over seeds."
    if contest.ranked_on_test:
        caption += " The black tick is the mean on train."
    return files.figure("loss", caption, partial(save_values, contest=contest, styles=data.styles))


def _convergence(data: ReportData, contest: Contest, files: ReportFiles) -> str:
    labels = [standing.label for standing in contest.standings if standing.value]
    if len(labels) <= 1 and len(data.contests) > _MOST_IN_FULL:
        return ""
    caption = (
        "The median run's answer so far, with the quartiles shaded where strategies are few. Only time "
        "compares all strategies: evaluations differ in price, and leave out a solver's own work."
    )
    draw = partial(save_convergence, curves=data.curves([contest], labels), styles=data.styles)
    return files.figure("convergence", caption, draw)


def _frontier(data: ReportData, contest: Contest, files: ReportFiles) -> str:
    runs = [run for run in data.runs if run.scenario == contest.scenario]
    caption = (
        f"Every answer on {contest.scenario}, to any goal. Thin lines are fronts that single runs offered."
    )
    return files.figure("frontier", caption, partial(save_frontier, runs=runs, styles=data.styles))


def _map(data: ReportData, contest: Contest, files: ReportFiles, mapped: set[str]) -> str:
    """Draw the leader's best answer and add it to `mapped`, unless it is there already."""
    run = best_on_train(contest.standings[0].runs)
    if run is None:
        return ""
    identity = f"{run.instance}{run.selected}"
    if identity in mapped:
        return ""
    mapped.add(identity)
    scenario = data.scenario(contest.instance)
    selection = selection_of(scenario.stations, run.selected)
    title = f"{run.label} on {data.title(contest)}"
    draw = partial(save_map, scenario=scenario, selection=selection, title=title)
    pictures = [files.figure("map", f"The leader's best answer on train (seed {run.seed}).", draw)]
    draw = partial(save_signal_map, scenario=scenario, selection=selection)
    pictures.append(files.figure("signal", "The signal that this answer gives.", draw))
    return "\n\n".join(filter(None, pictures))


def _profile(data: ReportData, files: ReportFiles) -> list[str]:
    """Draw the time to a good answer, over contests with the same strategies so that shares compare."""
    if not data.contests:
        return []
    if data.overall:
        labels, chosen = data.overall.labels, data.overall.contests
    else:
        labels = max((sorted(contest.labels) for contest in data.contests), key=len)
        chosen = [contest for contest in data.contests if sorted(contest.labels) == labels]
    if len(labels) == 1 and len(data.contests) > _MOST_IN_FULL:
        return []
    caption = f"Over {counted(len(chosen), 'contest')}, on train. A failed or unsupported run never arrives."
    draw = partial(save_profile, curves=data.curves(chosen, labels), styles=data.styles)
    picture = files.figure("profile", caption, draw)
    return ["### Time to a good answer", picture] if picture else []
