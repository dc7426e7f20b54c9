"""The sections "Method" and "How to repeat it"."""

import re
from collections import Counter
from collections.abc import Sequence

from vnbench.analysis.grouping import grouped
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.tables import Row, Table, count, words
from vnbench.report.wording import limits_text
from vnbench.results.folder import RUNS, packed_path
from vnbench.results.reader import Results
from vnbench.text import one_line

_METHOD = """\
- **Terms.** A *contest* is one instance, goal and set of limits. *Satisfaction* (sat.) is demand served ÷ \
offered, and *loss* is cost + α × (1 − satisfaction). Strategies see the train samples and never the test \
samples. One evaluator scores all answers.
- **Ranks** go by mean test loss: by cost under a target, by satisfaction under a budget, and on train \
where there are no test samples. A larger share of runs with no answer, or with one that misses the goal, \
ranks lower whatever the mean. A killed run's last answer counts.
- **Gaps** are on train, to the best bound that no run refuted, or else to the best answer known. The \
heading says which.
- **Anytime** is the mean, over the time limit, of the distance between a run's answer so far and the best \
known one on train, as a share of the larger. It is 100% while there is no answer. Lower is better.
- **Intervals** are Student's, at 95%. A ± beside a mean is over seeds. *± over samples* is the \
uncertainty of one run's test satisfaction from the draw of test samples, which more seeds do not shrink.
- **On one instance**, *p* compares a strategy with the leader by a two-sided Mann-Whitney test over \
seeds, or by a sign test if one of them is deterministic. It is Holm-corrected over all pairs in the \
contest, and significant up to 0.05. *A* is the Vargha-Delaney effect size: the chance that a run of the \
leader beats one of that strategy.
"""
_ACROSS = """\
- **Across instances**, each independent draw counts once: its goals, limits and variants are averaged. A \
*shortfall* is the distance from the best mean in the contest, as a share of the larger of the two. \
Friedman's test is on its ranks, and pairs are compared by Wilcoxon's signed-rank test, Holm-corrected \
over all pairs. A *place* ranges from just after the strategies that are significantly better to just before \
those that are significantly worse. Equivalence takes two one-sided Wilcoxon tests, corrected likewise.
"""


def write_method(data: ReportData, files: ReportFiles) -> Section:
    """Define the report's terms and tests."""
    if not data.contests:
        return Section()
    text = _METHOD + _ACROSS if data.overall else _METHOD
    return Section("Method", blocks=[text.rstrip()])


def write_repeat(results: Results, files: ReportFiles) -> Section:
    """Give the commands, limits, versions and machines of the runs."""
    blocks = []
    if results.commands:
        blocks.append(_code_block(results.commands))
    if results.runs:
        budgets = [words("scenario"), words("limits", "limits of a run"), count("instances"), count("seeds")]
        blocks.append(files.table("budgets", Table(_budgets(results), budgets), "A run has one thread."))
        machines = [words("strategies"), words("versions"), words("machine")]
        blocks.append(files.table("versions", Table(_environments(results), machines), ""))
    opened = f'gzip.open("{RUNS}.gz")' if packed_path(results.folder / RUNS).exists() else f'open("{RUNS}")'
    blocks.append(
        "`vnbench report DIR` makes this report again from its folder. To load the records: "
        f"`pandas.json_normalize(map(json.loads, {opened}))`."
    )
    return Section("How to repeat it", blocks=blocks)


def _code_block(lines: Sequence[str]) -> str:
    """Fence lines with more backticks than any stretch of them inside."""
    text = "\n".join(map(one_line, lines))
    longest = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest + 1)
    return f"{fence}\n{text}\n{fence}"


def _budgets(results: Results) -> list[Row]:
    """Return a row for each scenario and pair of limits."""
    groups = grouped(
        results.runs,
        lambda run: (results.variants[run.scenario]["base"], run.time_limit, run.max_evals),
    )
    return [
        {
            "scenario": base,
            "limits": limits_text(seconds, evaluations),
            "instances": len({run.instance for run in own}),
            "seeds": max(Counter((run.scenario, run.goal, run.label) for run in own).values()),
        }
        for (base, seconds, evaluations), own in groups.items()
    ]


def _environments(results: Results) -> list[Row]:
    """Return the versions and machines. What all runs share is said once, in the first row."""
    runs = grouped(results.runs, lambda run: run.environment)
    facts = {name: results.environments.get(name, {}) for name in runs}
    versions = {name: _versions(facts[name]) for name in runs}
    machines = {name: _machine(facts[name]) for name in runs}
    first = next(iter(runs))
    common = [entry for entry in versions[first] if all(entry in own for own in versions.values())]
    one_machine = len(set(machines.values())) == 1
    machine = machines[first] if one_machine else None
    rows: list[Row] = [{"strategies": "all", "versions": ", ".join(common), "machine": machine}]
    for name, own in runs.items():
        extra = ", ".join(entry for entry in versions[name] if entry not in common)
        if extra or not one_machine:
            strategies = ", ".join(dict.fromkeys(run.strategy for run in own))
            machine = None if one_machine else machines[name]
            rows.append({"strategies": strategies, "versions": extra, "machine": machine})
    return rows


def _versions(facts: Row) -> list[str]:
    named = {"vnbench": facts.get("vnbench"), "Python": facts.get("python"), **facts.get("packages", {})}
    named.setdefault(facts.get("plugin"), facts.get("plugin_version"))
    return [f"{name} {version}" for name, version in named.items() if name and version]


def _machine(facts: Row) -> str:
    cores = f"{facts['cores']} cores" if facts.get("cores") else None
    return ", ".join(filter(None, (facts.get("processor"), cores, facts.get("system"))))
