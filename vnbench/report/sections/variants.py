"""What sharing stations saves, and how far 0/1 links overstate satisfaction."""

from collections.abc import Sequence

from vnbench.analysis.standings import grouped
from vnbench.analysis.variants import Overstatement, Sharing, overstatements, sharing
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.tables import Row, Table, count, counted, figure, number, percent, words
from vnbench.text import markdown


def write_sharing(material: Material, draft: Draft) -> Section:
    cases = list(sharing(material.runs, material.families))
    if not cases:
        return Section()
    columns = [
        words("scenario"),
        percent("target", "target %"),
        words("alone", "each alone"),
        number("separate_cost", "sum"),
        number("joint_cost"),
        percent("saving", "saving %"),
        percent("least_share", "least share %"),
        count("contested", "leased twice"),
        words("proved"),
    ]
    blocks = [
        "The cheapest selection found that meets the target on train, for each provider alone and for all "
        "together. The joint target is on the weighted total, so one provider can get less: *least share* "
        "is the lowest. Alone, each provider chooses among all stations, and those *leased twice* are paid "
        "for, and usable in full, by each that leases them.",
        draft.table("sharing", Table([_sharing_row(case) for case in cases], columns), ""),
    ]
    findings = [
        f"Sharing stations saves {_span([100 * case.saving for case in own])}% of the cost of leasing for "
        f"each provider alone on {markdown(base)}{_over(len(own))}."
        + ("" if all(map(_proved, own)) else " Not every cost is a proven optimum.")
        for base, own in grouped(cases, lambda case: case.family.base).items()
    ]
    return Section("What sharing saves", findings, blocks)


def write_links(material: Material, draft: Draft) -> Section:
    keyed = {f.base for f in material.families.values() if any(key.startswith("links") for key, _ in f.keys)}
    runs = [run for run in material.runs if material.families[run.scenario].base in keyed]
    cases = list(overstatements(runs, material.families, material.scenario))
    if not cases:
        return Section()
    columns = [
        *map(words, ("scenario", "goal", "links", "samples")),
        number("cost"),
        percent("claimed", "with 0/1 links %"),
        percent("delivered", "with graded links %"),
        percent("overstated", "overstated by"),
        number("replanned_cost"),
        percent("replanned", "replanned sat. %"),
        words("replanned_status", "its status"),
    ]
    blocks = [
        "The best selection found for `disc` links is scored again with graded links, on the same stations "
        "and demand. *Replanned* is the best selection found for the graded links themselves.",
        draft.table("links", Table([_links_row(case) for case in cases], columns), ""),
    ]
    findings = [
        f"Against {markdown(links)} links, the 0/1 assumption overstates the satisfaction of its own best "
        f"selection by {_span([100 * (case.claimed - case.delivered) for case in own])} "
        f"points{_over(len(own))}."
        for links, own in grouped(cases, lambda case: case.links).items()
    ]
    return Section("What 0/1 links hide", findings, blocks)


def _sharing_row(case: Sharing) -> Row:
    assert case.joint.train
    alone = [f"{'+'.join(p.train.providers)} {figure(p.cost or 0)}" for p in case.parts if p.train]
    return {
        "scenario": str(case.family),
        "target": case.joint.goal.value,
        "alone": ", ".join(alone),
        "separate_cost": case.separate_cost,
        "joint_cost": case.joint.cost,
        "saving": case.saving,
        "least_share": min(case.joint.train.providers.values()),
        "contested": case.contested,
        "proved": "yes" if _proved(case) else "no",
    }


def _proved(case: Sharing) -> bool:
    return all(run.status == "optimal" for run in (case.joint, *case.parts))


def _links_row(case: Overstatement) -> Row:
    replanned = case.replanned
    score = replanned and (replanned.test if case.held_out else replanned.train)
    return {
        "scenario": str(case.family),
        "goal": str(case.planned.goal),
        "links": case.links,
        "samples": "test" if case.held_out else "train",
        "cost": case.planned.cost,
        "claimed": case.claimed,
        "delivered": case.delivered,
        "overstated": case.claimed - case.delivered,
        "replanned_cost": replanned and replanned.cost,
        "replanned": score and score.satisfaction,
        "replanned_status": replanned and replanned.status,
    }


def _span(figures: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:z.1f}" for end in (min(figures), max(figures))))


def _over(cases: int) -> str:
    return f", over {counted(cases, 'case')}" if cases > 1 else ""
