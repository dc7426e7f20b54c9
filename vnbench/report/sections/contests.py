"""Results contest by contest: a few in full, and all of them in the appendix."""

from collections import Counter
from functools import partial

from vnbench.analysis.frontier import best_on_train
from vnbench.analysis.samples import paired_margin, selection_of
from vnbench.analysis.standings import Contest
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.figures.curves import save_convergence, save_profile
from vnbench.report.figures.maps import save_map
from vnbench.report.figures.plots import save_frontier, save_values
from vnbench.report.sections import sentences
from vnbench.report.sections.contest_tables import shares_table, standings_table
from vnbench.report.tables import Row, Table, count, counted, listed, number, percent, tally, words
from vnbench.text import latex, markdown

MOST_IN_FULL = 4
_MOST_EXAMPLES = 3
_MOST_LISTED = 20
_PAGE_CHARACTERS = 300_000  # GitHub stops rendering markdown not far above this


def write(material: Material, draft: Draft) -> Section:
    section, size = Section("Results"), len(material.contests)
    featured = _featured(material)
    if size > len(featured):
        section.findings.append(_summary(material))
        section.blocks += [_overview(material, draft), _appendix(material, draft, len(featured))]
    shown: set[str] = set()
    for place in featured:
        contest = material.contests[place]
        title, said = markdown(material.title(contest)), _finding(material, place)
        if size == len(featured):
            section.findings.append(f"On {title}: {said}")
        section.blocks += [f"### {title}", "" if size == len(featured) else said]
        section.blocks += _details(material, place, draft)
        if not any(material.contests[i].instance == contest.instance for i in featured if i > place):
            section.blocks.append(_frontier(material, contest, draft))
        section.blocks.append(_map(material, contest, draft, shown))
    section.blocks += _profile(material, draft)
    return section


def _featured(material: Material) -> list[int]:
    """All contests if they are few. Otherwise one for each of the first scenarios, whatever its result."""
    if len(material.contests) <= MOST_IN_FULL:
        return list(range(len(material.contests)))
    featured, scenarios = [], list(material.by_base.values())
    fought = [own for own in scenarios if any(len(material.contests[i].standings) > 1 for i in own)]
    for places in (fought or scenarios)[:_MOST_EXAMPLES]:
        fullest = max(len(material.contests[i].standings) for i in places)
        full = [i for i in places if len(material.contests[i].standings) == fullest]
        instance = material.contests[full[0]].instance
        own = [i for i in full if material.contests[i].instance == instance]
        alpha = material.outlines[instance].alpha
        usual = [i for i in own if material.contests[i].standings[0].runs[0].alpha == alpha]
        featured.append(usual[0] if usual else own[len(own) // 2])
    return featured


def _finding(material: Material, place: int) -> str:
    contest, verdict = material.contests[place], material.verdicts[place]
    said = [sentences.result(contest), sentences.on_train(contest), sentences.evidence(contest, verdict)]
    rival, held_out = sentences.runner_up(contest), material.scenario(contest.instance).held_out
    if rival and held_out and (sentences.lead(contest) or 0) > 0:
        margin, duel = paired_margin(held_out, contest.standings[0], rival), verdict.duels[rival.label]
        # The samples may cast doubt on any lead, but cannot confirm one that may be the luck of the seeds.
        if margin and (margin.mean <= margin.half_width or duel.won or duel.p is None):
            said.append(sentences.over_samples(contest, rival, margin))
    return " ".join(filter(None, said))


def _summary(material: Material) -> str:
    fought = [i for i, contest in enumerate(material.contests) if len(contest.standings) > 1]
    if not fought:
        proved = sum("optimal" in contest.standings[0].statuses for contest in material.contests)
        return (
            f"Each of the {len(material.contests):,} contests had one strategy, so none are compared. "
            f"{proved:,} were solved to proven optimality."
        )
    firsts = _firsts(material, fought)
    if not firsts:
        return f"No answer met the goal in any of the {len(fought):,} contests between strategies."
    most = max(firsts.values())
    names = [label for label, times in firsts.items() if times == most]
    verb = "each rank" if len(names) > 1 else "ranks"
    return (
        f"**{listed(names)}** {verb} first most often, ties included: in {most:,} of "
        f"{counted(len(fought), 'contest')} between strategies. "
        f"{sentences.evidence_in_all([material.verdicts[i] for i in fought])}"
    )


def _firsts(material: Material, places: list[int]) -> dict[str, int]:
    labels = (standing.label for i in places for standing in sentences.leaders(material.contests[i]))
    return dict(Counter(labels).most_common())


def _overview(material: Material, draft: Draft) -> str:
    if len(material.contests) <= _MOST_LISTED:
        rows = [_contest_row(material, place) for place in range(len(material.contests))]
        columns = [words("contest"), words("first"), words("ranked_by"), number("value"), words("next")]
        table = Table(rows, [*columns, percent("lead", "lead %"), words("over_seeds")])
        return draft.table("overview", table, "The leader of each contest.")
    rows = [_scenario_row(material, base, places) for base, places in material.by_base.items()]
    columns = [words("scenario"), count("instances"), count("contests"), count("proved"), words("first")]
    caption = "Who ranks first, ties included, in the contests that have more than one strategy."
    return draft.table("overview", Table(rows, [*columns, count("significant")]), caption)


def _contest_row(material: Material, place: int) -> Row:
    contest = material.contests[place]
    first, rival = sentences.leaders(contest), sentences.runner_up(contest)
    return {
        "contest": material.title(contest),
        "first": ", ".join(standing.label for standing in first),
        "ranked_by": contest.ranked_by,
        "value": first[0].value.mean if first and first[0].value else None,
        "next": rival and rival.label,
        "lead": sentences.lead(contest),
        "over_seeds": sentences.support(contest, material.verdicts[place]),
    }


def _scenario_row(material: Material, base: str, places: list[int]) -> Row:
    own = [material.contests[i] for i in places]
    firsts = _firsts(material, [i for i in places if len(material.contests[i].standings) > 1])
    return {
        "scenario": base,
        "instances": len({contest.instance for contest in own}),
        "contests": len(own),
        "proved": sum(any("optimal" in s.statuses for s in contest.standings) for contest in own),
        "first": tally({f"× {label}": times for label, times in firsts.items()}),
        "significant": sum(material.verdicts[i].clear for i in places),
    }


def _standings(material: Material, place: int) -> Table:
    contest = material.contests[place]
    return standings_table(
        contest, material.verdicts[place], material.outlines[contest.instance].test_samples
    )


def _appendix(material: Material, draft: Draft, examples: int) -> str:
    titles = [material.title(contest) for contest in material.contests]
    tables = [_standings(material, place) for place in range(len(titles))]
    shares = {i: table for i, contest in enumerate(material.contests) if (table := shares_table(contest))}
    pages = [""]
    for place, (title, table) in enumerate(zip(titles, tables, strict=True)):
        if len(pages[-1]) > _PAGE_CHARACTERS:
            pages.append("")
        pages[-1] += f"\n### {markdown(title)}\n\n{table.markdown()}\n"
        pages[-1] += f"\n{shares[place].markdown()}\n" if place in shares else ""
    head = "# Every contest\n\nThe [report](../report.md#method) explains the columns.\n"
    links = [
        f"[{'appendix' if len(pages) == 1 else f'appendix {page}'}]({draft.page('appendix', head + text)})"
        for page, text in enumerate(pages, 1)
    ]
    links.append(draft.files("all-contests", tables, [latex(title) for title in titles]))
    said = f"The full tables of all {len(titles):,} contests: {' · '.join(links)}."
    if shares:
        files = draft.files("all-shares", list(shares.values()), [latex(titles[i]) for i in shares])
        said += f" Providers' shares: {files}."
    return (
        f"{said} {counted(examples, 'example follows', 'examples follow')}, chosen without regard to results."
    )


def _details(material: Material, place: int, draft: Draft) -> list[str]:
    contest = material.contests[place]
    caption = f"Ranked by {contest.ranked_by}. Means over seeds, ± their 95% intervals."
    blocks = [draft.table("standings", _standings(material, place), caption)]
    if shares := shares_table(contest):
        blocks.append(draft.table("shares", shares, "Each provider's demand served, under max-min fairness."))
    caption = "Dots are runs, and markers are means with their 95% intervals over seeds."
    caption += " The black tick is the mean on train." if contest.ranked_by.startswith("test") else ""
    blocks.append(draft.figure("loss", caption, partial(save_values, contest=contest, pens=material.pens)))
    curves = material.curves([contest], [standing.label for standing in contest.standings if standing.value])
    caption = (
        "The median run's answer so far, with the quartiles shaded where strategies are few. Only time "
        "compares all strategies: evaluations differ in price, and leave out a solver's own work."
    )
    if len(curves) > 1 or len(material.contests) <= MOST_IN_FULL:
        draw = partial(save_convergence, curves=curves, pens=material.pens)
        blocks.append(draft.figure("convergence", caption, draw))
    return blocks


def _frontier(material: Material, contest: Contest, draft: Draft) -> str:
    runs = [run for run in material.runs if run.scenario == contest.scenario]
    caption = (
        f"Every answer on {contest.scenario}, to any goal. Thin lines are fronts that single runs offered."
    )
    return draft.figure("frontier", caption, partial(save_frontier, runs=runs, pens=material.pens))


def _map(material: Material, contest: Contest, draft: Draft, shown: set[str]) -> str:
    run = best_on_train(contest.standings[0].runs)
    if run is None or (identity := f"{run.instance}{run.selected}") in shown:
        return ""
    shown.add(identity)
    scenario = material.scenario(contest.instance)
    selection, title = (
        selection_of(scenario.stations, run.selected),
        f"{run.label} on {material.title(contest)}",
    )
    draw = partial(save_map, scenario=scenario, selection=selection, title=title)
    return draft.figure("map", f"The leader's best answer on train (seed {run.seed}).", draw)


def _profile(material: Material, draft: Draft) -> list[str]:
    """Over contests that all the strategies in it entered, or the shares would not be comparable."""
    fields = [sorted(standing.label for standing in contest.standings) for contest in material.contests]
    if not fields:
        return []
    labels = max(fields, key=len)
    chosen = [contest for contest, field in zip(material.contests, fields, strict=True) if field == labels]
    if material.across:
        labels, chosen = material.across.labels, material.across.contests
    if len(labels) == 1 and len(fields) > MOST_IN_FULL:
        return []
    caption = f"Over {counted(len(chosen), 'contest')}, on train. A failed or unsupported run never arrives."
    draw = partial(save_profile, curves=material.curves(chosen, labels), pens=material.pens)
    picture = draft.figure("profile", caption, draw)
    return ["### Time to a good answer", picture] if picture else []
