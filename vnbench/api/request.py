"""From the arguments of `compare` to a study, and to the command that repeats it."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario
from vnbench.strategy.specs import parse_strategies
from vnbench.study.arguments import as_list, parse_count, parse_goals, parse_memory, parse_seeds
from vnbench.study.design import Case, Entry, Study
from vnbench.study.labels import label_of
from vnbench.study.privacy import scrubbed, shown_path
from vnbench.study.studyfile import StudyFile
from vnbench.units import parse_seconds


@dataclass(frozen=True, kw_only=True)
class Request:
    """As they were given: None for what was not."""

    study: Any = None
    strategies: Any = None
    scenario: Any = None
    plugins: Any = None
    alpha: Any = None
    seeds: Any = None
    time_limit: Any = None
    max_evals: Any = None
    memory_limit: Any = None

    def resolve(self) -> tuple[Study, Plugins]:
        files = as_list(self.plugins or [])
        if self.study is None:
            if self.strategies is None:
                raise InputError("nothing to compare. Give --strategies, such as ga,sdep, or --study FILE.")
            plugins = Plugins(files)
            entries = [Entry(spec) for spec in parse_strategies(self.strategies, plugins)]
            return self._on_these_terms(Study([Case(source) for source in self._sources()], entries)), plugins
        if self.strategies is not None or self.scenario is not None:
            raise InputError(
                "a study file names its own strategies and scenarios. Drop them, or drop --study."
            )
        file = StudyFile(self.study)
        plugins = Plugins([*file.plugins, *files])
        return self._on_these_terms(file.study(plugins)), plugins

    def command(self, study: Study) -> str:
        """For a shell, unless objects of a script or a list of seeds make that impossible."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        in_python = isinstance(self.seeds, Sequence) and not isinstance(self.seeds, str)
        words: dict[str, list[Any]] = {}
        for key, value in given.items():
            in_python |= any(not isinstance(each, str | int | float | PathLike) for each in as_list(value))
            if key in ("study", "scenario", "plugins"):
                words[key] = [
                    each.name if isinstance(each, Scenario) else shown_path(each) for each in as_list(value)
                ]
            elif key == "strategies" and (not isinstance(value, str) or scrubbed(value) != value):
                words[key] = [label_of(entry.spec).text for entry in study.entries]
            else:
                words[key] = scrubbed(as_list(value))
        return _call(words, self.seeds) if in_python else _command_line(words)

    def _sources(self) -> list[str | Path | Scenario]:
        sources = ["demo"] if self.scenario is None else as_list(self.scenario)
        if not sources or not all(isinstance(source, str | Path | Scenario) for source in sources):
            raise InputError(f"scenario is {self.scenario!r:.60}. Give names, paths or loaded scenarios.")
        return sources

    def _on_these_terms(self, study: Study) -> Study:
        """What is given here beats the study file, wherever that sets it."""
        cases, entries = list(study.cases), list(study.entries)
        if self.alpha is not None:
            alphas = parse_goals("alpha", self.alpha, "alpha")
            cases = [replace(case, goals=_with_alphas(case.goals, alphas) or alphas) for case in cases]
            entries = [replace(entry, goals=_with_alphas(entry.goals, alphas)) for entry in entries]
        terms: dict[str, Any] = {}
        if self.seeds is not None:
            terms["seeds"] = parse_seeds(self.seeds, "seeds")
            entries = [replace(entry, seeds=None) for entry in entries]
        if self.time_limit is not None:
            terms["time_limit"] = parse_seconds(self.time_limit, "time limit")
        if self.max_evals is not None:
            terms["max_evals"] = parse_count(self.max_evals, "max evals")
        memory = (
            study.memory if self.memory_limit is None else parse_memory(self.memory_limit, "memory limit")
        )
        return Study([replace(case, **terms) for case in cases], entries, study.title, memory)


def _with_alphas(goals: Sequence[Goal] | None, alphas: list[Goal]) -> Sequence[Goal] | None:
    others = [goal for goal in goals or () if goal.kind != "alpha"]
    return goals if len(others) == len(goals or ()) else alphas + others


def _command_line(words: dict[str, list[Any]]) -> str:
    line = ["vnbench", "compare"]
    for key, values in words.items():
        flag = "--plugin" if key == "plugins" else "--" + key.replace("_", "-")
        for value in values if key in ("scenario", "plugins") else [",".join(map(str, values))]:
            line += [flag, value]
    return shlex.join(line)


def _call(words: dict[str, list[Any]], seeds: Any) -> str:
    counted = isinstance(seeds, str | int)
    arguments = {
        key: values[0] if len(values) == 1 and (key != "seeds" or counted) else values
        for key, values in words.items()
    }
    return f"vnbench.compare({', '.join(f'{key}={value!r}' for key, value in arguments.items())})"
