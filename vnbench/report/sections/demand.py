"""The section "Other laws of demand"."""

from collections.abc import Sequence
from statistics import fmean

from vnbench.analysis.demand_laws import Law, laws
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.tables import Row, Table, count, formatted, number, percent, words
from vnbench.report.wording import listed
from vnbench.text import markdown

_TERMS = (
    "The best plan found for the first law is scored under each other one, on the same stations. *Regret* is "
    "how much more loss it has there than that law's own best plan, on the test samples if there are any. "
    "*In common* is the share of the stations in either plan that are in both. Figures are means over the "
    "draws, with their range. *τ* is Kendall's, between the strategies' order and that under the first law. "
    "A row with another *train draw* keeps the law, and so shows what chance alone does."
)
_COLUMNS = [
    words("scenario"),
    words("law"),
    count("draws"),
    number("cost", "its plan's cost"),
    percent("common", "in common %"),
    percent("regret", "regret %"),
    words("order", "strategies, best first"),
    formatted("tau", "τ", "{:.2f}".format),
]


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write a row for each law, and findings on the plan and on the method for each scenario."""
    sweeps = {label: variant["sweep"] for label, variant in data.results.variants.items()}
    found = list(laws(data.runs, data.families, sweeps, data.scenario))
    if not found:
        return Section()
    table = Table([_row(law) for own in found for law in own], _COLUMNS)
    findings = [finding for own in found for finding in (_on_the_plan(own), _on_the_method(own))]
    return Section("Other laws of demand", findings, [_TERMS, files.table("laws", table, "")])


def _row(law: Law) -> Row:
    row: dict[str, object] = {"scenario": law.base, "law": law.name, "draws": len(law.transfers) or None}
    for key in ("cost", "common", "regret"):
        if figures := [getattr(transfer, key) for transfer in law.transfers]:
            row |= {key: fmean(figures), f"{key}_low": min(figures), f"{key}_high": max(figures)}
    return {**row, "order": ", ".join(law.ranking.labels) if law.ranking else None, "tau": law.tau}


def _on_the_plan(own: Sequence[Law]) -> str:
    first, *others = own
    parts = [
        f"{fmean(each.regret for each in law.transfers):+z.1%} under {markdown(law.name)} "
        f"({fmean(each.common for each in law.transfers):.0%} of stations in common)"
        for law in others
        if law.transfers
    ]
    if not parts:
        return ""
    return (
        f"On {markdown(first.base)}, keeping the plan made for {markdown(first.name)} demand, and not "
        f"planning anew, changes the loss by {'; '.join(parts)}."
    )


def _on_the_method(own: Sequence[Law]) -> str:
    first, taus = own[0], [law.tau for law in own[1:] if law.tau is not None]
    if first.ranking is None or not taus:
        return ""
    leaders = dict.fromkeys(law.ranking.labels[0] for law in own if law.ranking)
    who = f"{listed(leaders)} ranks first under every law"
    if len(leaders) > 1:
        who = f"the first rank goes to {listed(leaders, joint='or')}, depending on the law"
    return (
        f"On {markdown(first.base)}, {who}. The strategies' order agrees with that under "
        f"{markdown(first.name)} with a Kendall's τ of {min(taus):.2f} or more, where 1 is the same order."
    )
