"""Print the bundled strategies' seeded answers, in the form of `answers.json`."""

import json
import tempfile
from pathlib import Path

import vnbench

SCENARIO = Path(__file__).parent / "release_0_1" / "harbour.toml"
SOLVERS = ["benders", "sdep"]
HEURISTICS = [
    "aco",
    "aco[patience=1]",
    "anneal",
    "anneal[start=random]",
    "deap-es[patience=2]",
    "deap-ga[population=10,patience=2]",
    "ga",
    "ga[elitism=false,uniqueness=false,beta=0.7]",
    "ga[fitness=slicing]",
    "greedy",
    "hill-climb",
    "hill-climb[start=random]",
    "lns",
    "pymoo-ga[patience=2]",
    "pymoo-nsga2",
    "pymoo-pso[patience=2]",
    "random",
]
STUDY = """
format = 1
alpha = [25]
targets = [0.8]
budgets = [6]
seeds = 3
max_evals = 250
scenarios = [{scenario}]
strategies = [{strategy}]
"""


def answers(strategy):
    """Return a solver's optimum, or a heuristic's evaluations and selection, by goal and seed."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(STUDY.format(scenario=json.dumps(str(SCENARIO)), strategy=json.dumps(strategy)))
        runs = vnbench.compare(study=study, out=Path(folder, "out"), report=False, in_process=True)
    if strategy in SOLVERS:
        return {run.goal.kind: run.train.objective for run in runs if run.status == "optimal"}
    return {
        f"{run.goal.kind}, seed {run.seed}": f"{run.evaluations} evaluations: {' '.join(run.selected)}"
        for run in runs
        if run.status != "unsupported"
    }


if __name__ == "__main__":
    print(json.dumps({strategy: answers(strategy) for strategy in HEURISTICS + SOLVERS}, indent=1))
