"""Finds the settings that `--rerun` names, and the runs of theirs that it does not reach."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins
from vnbench.results.record import Run, task_name_of
from vnbench.strategy.specs import parse_strategies
from vnbench.study.grids import ResolvedStrategy, RunGrid, settings_of
from vnbench.study.labels import label_of
from vnbench.study.tasks import Task
from vnbench.text import counted

log = logging.getLogger("vnbench")


def settings_to_rerun(
    names: Sequence[str], grids: Sequence[RunGrid], plugins: Plugins
) -> set[ResolvedStrategy]:
    """Return the settings that `names` stand for. A name means all of a strategy's settings, a label one."""
    settings = settings_of(grids)
    chosen = set()
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"rerun is {name!r:.60}. Give a strategy's name or label, as text.")
        found = _named(name.strip(), settings) or _parsed(name, settings, plugins)
        if not found:
            known = [text for setting in settings for text in (setting.spec.name, setting.label)]
            raise InputError(
                f"rerun: '{name}' is not among the strategies that are asked for. {suggest(name, known)}"
            )
        chosen |= found
    return chosen


def warn_of_runs_not_rerun(
    rerun: Collection[ResolvedStrategy], tasks: Sequence[Task], runs: Sequence[Run]
) -> None:
    """Warn where the folder's `runs` include old ones of a rerun setting, outside the study's `tasks`."""
    labels = {setting.label for setting in rerun}
    names = {task.name for task in tasks}
    left = Counter(run.label for run in runs if run.label in labels and task_name_of(run) not in names)
    for label, count in left.items():
        log.warning(
            "%s keeps %s, whose scenarios, goals, seeds or limits were not asked for. "
            "Ask for those too, to make them again.",
            label,
            counted(count, "old run"),
        )


def _named(name: str, settings: Sequence[ResolvedStrategy]) -> set[ResolvedStrategy]:
    return {setting for setting in settings if name in (setting.spec.name, setting.label)}


def _parsed(text: str, settings: Sequence[ResolvedStrategy], plugins: Plugins) -> set[ResolvedStrategy]:
    """Read text as `--strategies` does, with its lists, grids and spellings. All of it has to match."""
    try:
        wanted = parse_strategies(text, plugins)
    except InputError:
        return set()
    chosen = set()
    for spec in wanted:
        if spec.options:
            identity = label_of(spec).identity
            found = {setting for setting in settings if setting.identity == identity}
        else:
            found = _named(spec.name, settings)
        if not found:
            return set()
        chosen |= found
    return chosen
