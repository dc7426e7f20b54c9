"""How the figures were worked out, and how to get them again."""

import re
from collections import Counter

from vnbench.analysis.standings import grouped
from vnbench.report.data import Material, limits
from vnbench.report.draft import Draft, Section
from vnbench.report.tables import Row, Table, count, words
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
over all pairs.
"""


def write_method(material: Material, draft: Draft) -> Section:
    text = _METHOD + (_ACROSS if material.across else "")
    return Section("Method", blocks=[text.rstrip()] if material.contests else [])


def write_repeat(material: Material, draft: Draft) -> Section:
    results, blocks = material.results, []
    if results.commands:
        commands = "\n".join(map(one_line, results.commands))
        fence = "`" * max(3, 1 + max(map(len, re.findall("`+", commands)), default=0))
        blocks.append(f"{fence}\n{commands}\n{fence}")
    if results.runs:
        budgets = [words("scenario"), words("limits", "limits of a run"), count("instances"), count("seeds")]
        blocks.append(draft.table("budgets", Table(_budgets(material), budgets), "A run has one thread."))
        machines = [words("strategies"), words("versions"), words("machine")]
        blocks.append(draft.table("versions", Table(_environments(material), machines), ""))
    blocks.append(
        "`vnbench report DIR` makes this report again from its folder. To load the records: "
        '`pandas.json_normalize(map(json.loads, open("runs.jsonl")))`.'
    )
    return Section("How to repeat it", blocks=blocks)


def _budgets(material: Material) -> list[Row]:
    groups = grouped(
        material.results.runs,
        lambda run: (material.families[run.scenario].base, run.time_limit, run.max_evals),
    )
    return [
        {
            "scenario": base,
            "limits": limits(seconds, evaluations),
            "instances": len({run.instance for run in own}),
            "seeds": max(Counter((run.scenario, run.goal, run.label) for run in own).values()),
        }
        for (base, seconds, evaluations), own in groups.items()
    ]


def _environments(material: Material) -> list[Row]:
    """What all runs share is said once, in the first row."""
    users = grouped(material.results.runs, lambda run: run.environment)
    facts = {name: material.results.environments.get(name, {}) for name in users}
    versions = {name: _versions(own) for name, own in facts.items()}
    machines = {name: _machine(own) for name, own in facts.items()}
    common = [
        entry for entry in next(iter(versions.values())) if all(entry in own for own in versions.values())
    ]
    one_machine = len(set(machines.values())) == 1
    rows = [{"strategies": "all", "versions": ", ".join(common), "machine": None}]
    rows[0]["machine"] = next(iter(machines.values())) if one_machine else None
    for name, own in users.items():
        extra = ", ".join(entry for entry in versions[name] if entry not in common)
        if extra or not one_machine:
            strategies = ", ".join(dict.fromkeys(run.strategy for run in own))
            rows.append(
                {
                    "strategies": strategies,
                    "versions": extra,
                    "machine": None if one_machine else machines[name],
                }
            )
    return list(rows)


def _versions(facts: Row) -> list[str]:
    named = {"vnbench": facts.get("vnbench"), "Python": facts.get("python"), **facts.get("packages", {})}
    named.setdefault(facts.get("plugin"), facts.get("plugin_version"))
    return [f"{name} {version}" for name, version in named.items() if name and version]


def _machine(facts: Row) -> str:
    cores = f"{facts['cores']} cores" if facts.get("cores") else None
    return ", ".join(filter(None, (facts.get("processor"), cores, facts.get("system"))))
