"""Reads a TOML study file into a `Study`. `studyschema` has its keys."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.strategy.specs import StrategySpec, expand_grid, parse_strategies
from vnbench.study.arguments import as_list, parse_count
from vnbench.study.design import DEFAULT_SEEDS, Case, Entry, Study
from vnbench.study.studyschema import ScenarioTable, StrategyTable, StudyTable
from vnbench.toml_file import TomlTable, parse_toml

FORMAT = 1
MAX_CASES = 10_000
_MAX_BYTES = 10_000_000

_Table = TypeVar("_Table", bound=TomlTable)


class StudyFile:
    """A study file. Its `plugins` have to be loaded before `study` can find its strategies."""

    def __init__(self, path: str | Path) -> None:
        self._where = str(path)
        self._folder = Path(path).parent
        document = _load(Path(path))
        # Checked first, since a newer format may have keys that this one lacks.
        version = parse_count(document.get("format", FORMAT), f"{path}: format")
        if version > FORMAT:
            raise InputError(f"{path} is in format {version}; this vnbench reads {FORMAT}. Upgrade vnbench.")
        self._top = StudyTable.from_document(document, self._where)

    @property
    def plugins(self) -> list[Path]:
        """The plugin files that the study names."""
        return [self._folder / name for name in self._top.plugins]

    def study(self, plugins: Plugins) -> Study:
        """Return the study, with its sweeps and grids expanded."""
        cases: list[Case] = []
        for where, scenario in self._tables(ScenarioTable, "scenarios", "scenario"):
            cases += self._cases(scenario, where)
        entries = []
        for where, strategy in self._tables(StrategyTable, "strategies", "strategy"):
            for spec in _specs(strategy, plugins, where):
                entries.append(
                    Entry(spec, strategy.seeds, strategy.all_goals, strategy.scenarios, strategy.goals)
                )
        return Study(cases, entries, self._top.title, self._top.memory_limit, self._top.question)

    def _tables(self, schema: type[_Table], key: str, main_key: str) -> Iterator[tuple[str, _Table]]:
        """Yield the place and the content of each `[[key]]` table. Plain text stands for `main_key` alone."""
        tables = getattr(self._top, key)
        if not tables:
            raise InputError(
                f'{self._where}: it has no {key}. Add a [[{key}]] table with {main_key} = "...".'
            )
        for number, table in enumerate(tables, 1):
            where = f"{self._where}: [[{key}]] {number}"
            if not isinstance(table, dict):
                table = {main_key: table}
            # An unknown key is the better complaint: it may be the main key, misspelt.
            if main_key not in table and table.keys() <= schema.model_fields.keys():
                raise InputError(f"{where}: '{main_key}' is missing. Add {main_key} = \"...\".")
            yield where, schema.from_document(table, where)

    def _cases(self, table: ScenarioTable, where: str) -> Iterator[Case]:
        """Yield a case for each combination of the swept values."""
        sweep = {key: as_list(values) for key, values in table.sweep.items()}
        size = math.prod(map(len, sweep.values()))
        if not 0 < size <= MAX_CASES:
            raise InputError(f"{where}: its sweep has {size:,} settings. Give from 1 to {MAX_CASES:,}.")
        for values in itertools.product(*sweep.values()):
            yield Case(
                table.scenario,
                overrides=table.set,
                sweep=dict(zip(sweep, values, strict=True)),
                name=table.name,
                base=self._folder,
                goals=table.all_goals or self._top.all_goals,
                seeds=table.seeds or self._top.seeds or DEFAULT_SEEDS,
                time_limit=table.time_limit or self._top.time_limit,
                max_evals=table.max_evals or self._top.max_evals,
            )


def _specs(table: StrategyTable, plugins: Plugins, where: str) -> list[StrategySpec]:
    """Return the strategies of one table. Its `options` beat those in the brackets of its `strategy`."""
    in_table = {key: as_list(values) for key, values in table.options.items()}
    specs = []
    try:
        for named in parse_strategies(table.strategy, plugins):
            in_brackets = {key: [value] for key, value in named.options.items()}
            specs += expand_grid(named.name, in_brackets | in_table, plugins)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return specs


def _load(path: Path) -> dict[str, object]:
    complaint, remedy = "this is no valid study file", "Write it as TOML, in UTF-8."
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise ValueError(f"it is over {_MAX_BYTES // 10**6} MB")
        text = content.decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"study {path}: {error.strerror}. Give the path of a TOML file.") from None
    except ValueError as error:
        raise InputError(f"{path}: {complaint}: {error}. {remedy}") from None
    return parse_toml(text, str(path), complaint=complaint, remedy=remedy)
