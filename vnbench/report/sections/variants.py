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
        number("equal_cost", "at equal service"),
        percent("equal_saving", "its saving %"),
        count("contested", "leased twice"),
        words("proved"),
    ]
    blocks = [
        "The cheapest selection found that meets the target on train, for each provider alone and for all "
        "together. The joint target is on the weighted total, so one provider can get less: *least share* "
        "is the lowest. *At equal service* is the cheapest joint answer in the folder, to any goal, in which "
        "every provider gets the target. A cheaper one may exist. Alone, each provider chooses among all "
        "stations, and those *leased twice* are paid for, and usable in full, by each that leases them.",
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
        percent("delivered", "delivered %"),
        percent("overstated", "overstated by"),
        percent("mean_quality", "mean quality %"),
        percent("by_capacity", "from capacity"),
        percent("by_spread", "from spread"),
        percent("by_interference", "from interference"),
        percent("left_when_restored", "restored"),
        number("replanned_cost"),
        percent("replanned", "replanned sat. %"),
        words("replanned_status", "its status"),
    ]
    blocks = [
        "The best selection found for `disc` links is scored again with graded links, on the same stations "
        "and demand. A weak link uses up more of a station, so the overstatement has parts. *From capacity* "
        "is what 0/1 links lose if every capacity is multiplied by the *mean quality*, which is the rate "
        "delivered ÷ the capacity used. *From spread* is what graded links lose beyond that, and *from "
        "interference* what that adds. Where all leased stations are full, spread is 0 by construction. So "
        "*restored* makes the opposite test: what is still missing with graded links if every capacity is "
        "divided by the mean quality. *Replanned* is the best selection found for the variant itself.",
        files.table("links", Table([_links_row(case) for case in cases], columns), ""),
    ]
    by_links = grouped(cases, lambda case: (case.links, case.interferes))
    findings = [_links_finding(own) for own in by_links.values()]
    return Section("What 0/1 links hide", findings, blocks)


def _sharing_finding(scenario: str, cases: Sequence[Sharing]) -> str:
    """Give the saving at equal service if every case has one, and else say that service is unequal."""
    equal = [case.equal_saving for case in cases if case.equal_saving is not None]
    savings = [case.saving for case in cases]
    is_equal = len(equal) == len(cases)
    said = (
        f"Sharing stations saves {_span(equal if is_equal else savings)}% of the cost of leasing for each "
        f"provider alone on {markdown(scenario)}{_over(len(cases))}"
    )
    least = f"{100 * min(case.least_share for case in cases):.1f}%"
    if not is_equal:
        said += f". But the service is unequal: together, one provider gets as little as {least}."
    elif equal == savings:
        said += ", with every provider served to the target."
    else:
        said += (
            f", with every provider served to the target. Meeting it only in total saves {_span(savings)}%, "
            f"and leaves one provider as little as {least}."
        )
    if not all(case.proved for case in cases):
        said += " Not every cost is a proven optimum."
    return said


def _sharing_row(case: Sharing) -> Row:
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
        "least_share": case.least_share,
        "equal_cost": case.equal.cost if case.equal else None,
        "equal_saving": case.equal_saving,
        "contested": case.contested,
        "proved": "yes" if case.proved else "no",
    }


def _links_finding(cases: Sequence[Overstatement]) -> str:
    links, total = markdown(cases[0].links), _span([case.overstated for case in cases])
    if cases[0].interferes:
        return (
            f"With {links} links and interference, a plan made for 0/1 links serves {total} points less of "
            f"the demand than it claims{_over(len(cases))}. Interference accounts for "
            f"{_span([case.by_interference for case in cases])} of them."
        )
    return (
        f"With {links} links, a plan made for 0/1 links serves {total} points less of the demand than it "
        f"claims{_over(len(cases))}. Weak links cut the stations' mean capacity by "
        f"{_span([1 - case.mean_quality for case in cases])}%. With the same cut, 0/1 links overstate by "
        f"{_span([case.by_spread for case in cases])} points, which is near 0 wherever the stations run "
        "full. Raising capacities to undo the cut still leaves "
        f"{_span([case.left_when_restored for case in cases])} points missing."
    )


def _links_row(case: Overstatement) -> Row:
    replanned, split = case.replanned, case.split
    score = score_on(replanned, split) if replanned else None
    return {
        "scenario": str(case.family),
        "goal": str(case.planned.goal),
        "links": f"{case.links} with interference" if case.interferes else case.links,
        "samples": split,
        "cost": case.planned.cost,
        "claimed": case.claimed,
        "delivered": case.delivered,
        "overstated": case.overstated,
        "mean_quality": case.mean_quality,
        "by_capacity": case.by_capacity,
        "by_spread": case.by_spread,
        "by_interference": case.by_interference if case.interferes else None,
        "left_when_restored": case.left_when_restored,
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
