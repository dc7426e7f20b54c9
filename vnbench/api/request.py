"""Turns the arguments of `compare` into a study, and into the command that repeats it."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario
from vnbench.results.privacy import scrubbed, shown_path
from vnbench.strategy.specs import parse_strategies
from vnbench.study.arguments import as_list, parse_count, parse_goals, parse_memory, parse_seeds
from vnbench.study.design import Case, Entry, Study
from vnbench.study.labels import label_of
from vnbench.study.studyfile import StudyFile
from vnbench.suites.catalogue import cases_of, find_suite
from vnbench.units import parse_seconds

# The arguments whose flag is repeated for each value. The others take a list with commas.
_REPEATED_FLAGS = {"scenario": "--scenario", "plugins": "--plugin"}
_FIXED_BY_A_SUITE = ("study", "scenario", "alpha", "target", "budget", "time_limit", "max_evals")


@dataclass(frozen=True, kw_only=True)
class CompareRequest:
    """The arguments of `compare` that decide which runs it asks for: unchecked, and None if not given."""

    study: str | Path | None = None
    suite: object = None
    strategies: object = None
    scenario: object = None
    plugins: object = None
    alpha: object = None
    target: object = None
    budget: object = None
    seeds: object = None
    time_limit: object = None
    max_evals: object = None
    memory_limit: object = None

    def resolve(self) -> tuple[Study, Plugins]:
        """Check the arguments, and return the study with the plugins that it uses."""
        files = as_list(self.plugins or [])
        if self.suite is not None:
            self._check_nothing_changes_the_suite()
            plugins, suite = Plugins(files), find_suite(self.suite)
            specs = [] if self.strategies is None else parse_strategies(self.strategies, plugins)
            study = Study(cases_of(suite.draws, suite.seeds), list(map(Entry, specs)), suite=str(suite))
        elif self.study is not None:
            if self.strategies is not None or self.scenario is not None:
                raise InputError(
                    "a study file names its own strategies and scenarios. Drop them, or drop --study."
                )
            file = StudyFile(self.study)
            plugins = Plugins([*file.plugins, *files])
            study = file.study(plugins)
        elif self.strategies is not None:
            plugins = Plugins(files)
            entries = [Entry(spec) for spec in parse_strategies(self.strategies, plugins)]
            study = Study([Case(source) for source in self._sources()], entries)
        else:
            raise InputError("nothing to compare. Give --strategies, such as ga,sdep, or --study FILE.")
        return self._overridden(study), plugins

    def command(self, study: Study) -> str:
        """Return the command that repeats the request, with no absolute path.

        It is for a shell, unless a script's objects or a list of seeds make that impossible.
        """
        given = {key: value for key, value in vars(self).items() if value is not None}
        shown = {key: _shown_values(key, value, study) for key, value in given.items()}
        seeds_listed = isinstance(self.seeds, Sequence) and not isinstance(self.seeds, str)
        values = [member for value in given.values() for member in as_list(value)]
        if seeds_listed or not all(isinstance(value, str | int | float | PathLike) for value in values):
            return _python_call(shown, seeds_counted=isinstance(self.seeds, str | int))
        return _command_line(shown)

    def _check_nothing_changes_the_suite(self) -> None:
        for key in _FIXED_BY_A_SUITE:
            if getattr(self, key) is not None:
                raise InputError(
                    "a suite has its own scenarios, goals and limits, so that its stored runs compare. "
                    f"Drop --{key.replace('_', '-')}, or drop --suite."
                )

    def _sources(self) -> list[str | Path | Scenario]:
        sources = ["demo"] if self.scenario is None else as_list(self.scenario)
        if not sources or not all(isinstance(source, str | Path | Scenario) for source in sources):
            raise InputError(f"scenario is {self.scenario!r:.60}. Give names, paths or loaded scenarios.")
        return sources

    def _overridden(self, study: Study) -> Study:
        """Apply the goals, seeds and limits that are given here. They beat those of a study file."""
        cases, entries, memory = study.cases, study.entries, study.memory
        if self.alpha is not None:
            alphas = parse_goals("alpha", self.alpha, "alpha")
            cases = [replace(case, goals=_replaced(case.goals, alphas) or alphas) for case in cases]
            entries = [replace(entry, goals=_replaced(entry.goals, alphas)) for entry in entries]
        for goals in self._targets_and_budgets():
            cases = [replace(case, goals=_other_kinds(case.goals or [], goals) + goals) for case in cases]
            entries = [replace(entry, goals=_replaced(entry.goals, goals)) for entry in entries]
        if self.seeds is not None:
            seeds = parse_seeds(self.seeds, "seeds")
            cases = [replace(case, seeds=seeds) for case in cases]
            entries = [replace(entry, seeds=None) for entry in entries]
        if self.time_limit is not None:
            seconds = parse_seconds(self.time_limit, "time limit")
            cases = [replace(case, time_limit=seconds) for case in cases]
        if self.max_evals is not None:
            evaluations = parse_count(self.max_evals, "max evals")
            cases = [replace(case, max_evals=evaluations) for case in cases]
        if self.memory_limit is not None:
            memory = parse_memory(self.memory_limit, "memory limit")
        return replace(study, cases=cases, entries=entries, memory=memory)

    def _targets_and_budgets(self) -> Iterator[list[Goal]]:
        if self.target is not None:
            yield parse_goals("target", self.target, "target")
        if self.budget is not None:
            yield parse_goals("budget", self.budget, "budget")


def _replaced(goals: Sequence[Goal] | None, new: list[Goal]) -> Sequence[Goal] | None:
    """Replace the goals of the new ones' kind, if there are any. Those of other kinds stay."""
    if goals is None or all(goal.kind != new[0].kind for goal in goals):
        return goals
    return new + _other_kinds(goals, new)


def _other_kinds(goals: Sequence[Goal], new: list[Goal]) -> list[Goal]:
    return [goal for goal in goals if goal.kind != new[0].kind]


def _shown_values(key: str, value: object, study: Study) -> list[object]:
    """Return an argument's values in a form that can be stored."""
    if key in ("study", "scenario", "plugins"):
        return [each.name if isinstance(each, Scenario) else shown_path(each) for each in as_list(value)]
    if key == "strategies" and (not isinstance(value, str) or scrubbed(value) != value):
        return [label_of(entry.spec).text for entry in study.entries]
    return scrubbed(as_list(value))


def _command_line(arguments: dict[str, list[object]]) -> str:
    words = ["vnbench", "compare"]
    for key, values in arguments.items():
        if key in _REPEATED_FLAGS:
            for value in values:
                words += [_REPEATED_FLAGS[key], str(value)]
        else:
            words += ["--" + key.replace("_", "-"), ",".join(map(str, values))]
    return shlex.join(words)


def _python_call(arguments: dict[str, list[object]], seeds_counted: bool) -> str:
    keywords = []
    for key, values in arguments.items():
        # `seeds=[3]` is one seed, and `seeds=3` three.
        single = len(values) == 1 and (key != "seeds" or seeds_counted)
        keywords.append(f"{key}={values[0] if single else values!r}")
    return f"vnbench.compare({', '.join(keywords)})"
