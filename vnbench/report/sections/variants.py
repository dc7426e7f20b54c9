"""The sections "What sharing saves" and "What 0/1 links hide"."""

from collections.abc import Sequence

from vnbench.analysis.grouping import grouped
from vnbench.analysis.standings import score_on
from vnbench.analysis.variants import Overstatement, Sharing, overstatements, sharing
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.tables import Row, Table, count, number, percent, words
from vnbench.report.wording import significant
from vnbench.text import counted, markdown


def write_sharing(data: ReportData, files: ReportFiles) -> Section:
    """Set the joint cost of the providers against the sum of their separate costs."""
    cases = list(sharing(data.runs, data.families))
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
        files.table("sharing", Table([_sharing_row(case) for case in cases], columns), ""),
    ]
    by_base = grouped(cases, lambda case: case.family.base)
    findings = [_sharing_finding(base, own) for base, own in by_base.items()]
    return Section("What sharing saves", findings, blocks)


def write_links(data: ReportData, files: ReportFiles) -> Section:
    """Set the satisfaction claimed with 0/1 links against what graded links give."""
    cases = list(overstatements(data.runs, data.families, data.scenario))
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
        files.table("links", Table([_links_row(case) for case in cases], columns), ""),
    ]
    by_links = grouped(cases, lambda case: case.links)
    findings = [_links_finding(links, own) for links, own in by_links.items()]
    return Section("What 0/1 links hide", findings, blocks)


def _sharing_finding(scenario: str, cases: Sequence[Sharing]) -> str:
    said = (
        f"Sharing stations saves {_span([case.saving for case in cases])}% of the cost of leasing for "
        f"each provider alone on {markdown(scenario)}{_over(len(cases))}."
    )
    if not all(case.proved for case in cases):
        said += " Not every cost is a proven optimum."
    return said


def _sharing_row(case: Sharing) -> Row:
    assert case.joint.train
    alone = []
    for part in case.parts:
        assert part.train
        alone.append(f"{'+'.join(part.train.providers)} {significant(part.cost or 0)}")
    return {
        "scenario": str(case.family),
        "target": case.joint.goal.value,
        "alone": ", ".join(alone),
        "separate_cost": case.separate_cost,
        "joint_cost": case.joint.cost,
        "saving": case.saving,
        "least_share": min(case.joint.train.providers.values()),
        "contested": case.contested,
        "proved": "yes" if case.proved else "no",
    }


def _links_finding(links: str, cases: Sequence[Overstatement]) -> str:
    return (
        f"Against {markdown(links)} links, the 0/1 assumption overstates the satisfaction of its own best "
        f"selection by {_span([case.overstated for case in cases])} points{_over(len(cases))}."
    )


def _links_row(case: Overstatement) -> Row:
    replanned, split = case.replanned, case.split
    score = score_on(replanned, split) if replanned else None
    return {
        "scenario": str(case.family),
        "goal": str(case.planned.goal),
        "links": case.links,
        "samples": split,
        "cost": case.planned.cost,
        "claimed": case.claimed,
        "delivered": case.delivered,
        "overstated": case.overstated,
        "replanned_cost": replanned.cost if replanned else None,
        "replanned": score.satisfaction if score else None,
        "replanned_status": replanned.status if replanned else None,
    }


def _span(shares: Sequence[float]) -> str:
    """Write the range of some shares in per cent, or one figure if its ends read the same."""
    low, high = f"{100 * min(shares):z.1f}", f"{100 * max(shares):z.1f}"
    return low if low == high else f"{low} to {high}"


def _over(cases: int) -> str:
    return f", over {counted(cases, 'case')}" if cases > 1 else ""
