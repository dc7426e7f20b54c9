"""From a TOML study file to a study."""

import itertools
import math
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.model.goal import GoalKind
from vnbench.strategy.specs import StrategySpec, expand_grid, parse_strategies
from vnbench.study.arguments import as_list, parse_count, parse_goals, parse_memory, parse_seeds
from vnbench.study.design import Case, Entry, Study
from vnbench.units import parse_seconds

FORMAT = 1
MAX_CASES = 10_000
_MAX_BYTES = 10_000_000

_GOALS: dict[str, GoalKind] = {"alpha": "alpha", "targets": "target", "budgets": "budget"}
_TERMS: dict[str, Callable[[Any, str], Any]] = {
    "seeds": parse_seeds,
    "time_limit": parse_seconds,
    "max_evals": parse_count,
}
_STUDY_KEYS = ("format", "title", "plugins", "memory_limit", "scenarios", "strategies", *_GOALS, *_TERMS)
_SCENARIO_KEYS = ("scenario", "name", "set", "sweep", *_GOALS, *_TERMS)
_STRATEGY_KEYS = ("strategy", "options", "scenarios", "goals", "seeds", *_GOALS)


class StudyFile:
    def __init__(self, path: str | Path) -> None:
        self._where, self._folder = str(path), Path(path).parent
        self._document = _load(Path(path))
        version = parse_count(self._document.get("format", FORMAT), f"{path}: format")
        if version > FORMAT:
            raise InputError(f"{path} is in format {version}; this vnbench reads {FORMAT}. Upgrade vnbench.")
        _check_keys(self._document, _STUDY_KEYS, self._where)

    @property
    def plugins(self) -> list[Path]:
        names = _texts(self._document.get("plugins", []), f"{self._where}: plugins")
        return [self._folder / name for name in names]

    def study(self, plugins: Plugins) -> Study:
        document, where = self._document, self._where
        common = _terms(document, where)
        cases = [
            case
            for place, table in self._tables("scenarios", "scenario", _SCENARIO_KEYS)
            for case in self._cases(table, common, place)
        ]
        entries = [
            entry
            for place, table in self._tables("strategies", "strategy", _STRATEGY_KEYS)
            for entry in _entries(table, plugins, place)
        ]
        memory = document.get("memory_limit")
        return Study(
            cases,
            entries,
            title=_text(document["title"], f"{where}: title") if "title" in document else None,
            memory=None if memory is None else parse_memory(memory, f"{where}: memory_limit"),
        )

    def _tables(self, key: str, main: str, known: Iterable[str]) -> Iterator[tuple[str, dict[str, Any]]]:
        """Plain text stands for a table with the main key alone."""
        given = as_list(self._document.get(key, []))
        if not given:
            raise InputError(f'{self._where}: it has no {key}. Add a [[{key}]] table with {main} = "...".')
        for number, table in enumerate(given, 1):
            where = f"{self._where}: [[{key}]] {number}"
            table = table if isinstance(table, dict) else {main: table}
            _check_keys(table, known, where)
            if main not in table:
                raise InputError(f"{where}: '{main}' is missing. Add {main} = \"...\".")
            _text(table[main], f"{where}: {main}")
            yield where, table

    def _cases(self, table: dict[str, Any], common: dict[str, Any], where: str) -> Iterator[Case]:
        overrides = _dotted(table.get("set", {}), f"{where}: set")
        sweep = {
            key: as_list(each) for key, each in _dotted(table.get("sweep", {}), f"{where}: sweep").items()
        }
        size = math.prod(map(len, sweep.values()))
        if not 0 < size <= MAX_CASES:
            raise InputError(f"{where}: its sweep has {size:,} settings. Give from 1 to {MAX_CASES:,}.")
        if both := overrides.keys() & sweep.keys():
            raise InputError(f"{where}: '{min(both)}' is both set and swept. Keep one.")
        name = _text(table["name"], f"{where}: name") if "name" in table else None
        terms = common | _terms(table, where)
        for values in itertools.product(*sweep.values()):
            swept = dict(zip(sweep, values, strict=True))
            yield Case(table["scenario"], overrides, swept, name, self._folder, **terms)


def _entries(table: dict[str, Any], plugins: Plugins, where: str) -> list[Entry]:
    only = {key: _texts(table[key], f"{where}: {key}") for key in ("scenarios", "goals") if key in table}
    for kind in only.get("goals", []):
        if kind not in _GOALS.values():
            raise InputError(f"{where}: goals: unknown goal '{kind}'. {suggest(kind, _GOALS.values())}")
    terms = _terms(table, where)
    return [
        Entry(spec, scenarios=only.get("scenarios"), kinds=only.get("goals"), **terms)
        for spec in _entrants(table, plugins, where)
    ]


def _entrants(table: dict[str, Any], plugins: Plugins, where: str) -> list[StrategySpec]:
    options = _table(table.get("options", {}), f"{where}: options")
    choices = {key: as_list(values) for key, values in options.items()}
    try:
        return [
            spec
            for named in parse_strategies(table["strategy"], plugins)
            for spec in expand_grid(named.name, {k: [v] for k, v in named.options.items()} | choices, plugins)
        ]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _terms(table: Mapping[str, Any], where: str) -> dict[str, Any]:
    terms = {key: parse(table[key], f"{where}: {key}") for key, parse in _TERMS.items() if key in table}
    goals: list[Goal] = []
    for key, kind in _GOALS.items():
        goals += parse_goals(kind, table[key], f"{where}: {key}") if key in table else []
    return terms | ({"goals": goals} if goals else {})


def _load(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise ValueError(f"it is over {_MAX_BYTES // 10**6} MB")
        return tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"study {path}: {error.strerror}. Give the path of a TOML file.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: this is no valid study file: {error}. Write it as TOML, in UTF-8."
        ) from None


def _check_keys(table: Mapping[str, Any], known: Iterable[str], where: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{where}: unknown key '{key}'. {suggest(key, known)}")


def _dotted(table: Any, where: str) -> dict[str, Any]:
    """TOML reads `a.b = 1` as nested tables, and `"a.b" = 1` as one key. Both mean the same here."""
    flat: dict[str, Any] = {}
    for key, value in _table(table, where).items():
        if isinstance(value, dict):
            flat |= {f"{key}.{rest}": inner for rest, inner in _dotted(value, where).items()}
        else:
            flat[key] = value
    return flat


def _table(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} is {value!r}. Give a table, as in {{ key = value }}.")
    return value


def _text(value: Any, where: str) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise InputError(f"{where} is {value!r}. Give some text in quotes.")
    return value


def _texts(value: Any, where: str) -> list[str]:
    return [_text(each, where) for each in as_list(value)]
