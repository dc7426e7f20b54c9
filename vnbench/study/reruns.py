"""Which of a study's strategies `--rerun` names."""

from collections.abc import Sequence

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins
from vnbench.strategy.specs import parse_strategies
from vnbench.study.grids import ResolvedStrategy, RunGrid
from vnbench.study.labels import label_of


def settings_to_rerun(
    names: Sequence[str], grids: Sequence[RunGrid], plugins: Plugins
) -> set[ResolvedStrategy]:
    """Return the settings that `names` stand for. A name means all of a strategy's settings, a label one."""
    settings = list(dict.fromkeys(grid.setting for grid in grids))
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
