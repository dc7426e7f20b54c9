"""The tables of a study file and their keys. Each value is checked and parsed here."""

from typing import Annotated, Any, Self, get_args

from pydantic import Field, InstanceOf, model_validator

from vnbench.errors import InputError, suggest
from vnbench.model import Goal
from vnbench.model.goal import GoalKind
from vnbench.study.arguments import as_list, parse_count, parse_goals, parse_memory, parse_seeds
from vnbench.toml_file import TomlTable, parsed_by
from vnbench.units import parse_seconds


def _text(value: object, where: str) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise InputError(f"{where} is {value!r}. Give some text in quotes.")
    return value


def _texts(value: object, where: str) -> list[str]:
    return [_text(member, where) for member in as_list(value)]


def _table(value: object, where: str) -> dict[str, object]:
    if not isinstance(value, dict):
        raise InputError(f"{where} is {value!r}. Give a table, as in {{ key = value }}.")
    return value


def _dotted_keys(table: object, where: str) -> dict[str, object]:
    """Flatten nested tables, so that `a.b = 1` means the same as `"a.b" = 1`."""
    flat: dict[str, object] = {}
    for key, value in _table(table, where).items():
        if isinstance(value, dict):
            flat |= {f"{key}.{rest}": inner for rest, inner in _dotted_keys(value, where).items()}
        else:
            flat[key] = value
    return flat


def _goal_kinds(value: object, where: str) -> list[str]:
    kinds = _texts(value, where)
    for kind in kinds:
        if kind not in get_args(GoalKind):
            raise InputError(f"{where}: unknown goal '{kind}'. {suggest(kind, get_args(GoalKind))}")
    return kinds


def _goals(kind: GoalKind) -> object:
    return parsed_by(lambda given, where: parse_goals(kind, given, where))


_Text = Annotated[str | None, parsed_by(_text)]
_Entries = Annotated[list[object], parsed_by(lambda given, where: as_list(given))]
_ScenarioKeys = Annotated[dict[str, object], parsed_by(_dotted_keys)]


class GoalsAndSeeds(TomlTable):
    """The keys that every table of a study file may have."""

    alpha: Annotated[list[InstanceOf[Goal]], _goals("alpha")] = Field(default_factory=list)
    targets: Annotated[list[InstanceOf[Goal]], _goals("target")] = Field(default_factory=list)
    budgets: Annotated[list[InstanceOf[Goal]], _goals("budget")] = Field(default_factory=list)
    seeds: Annotated[list[int] | None, parsed_by(parse_seeds)] = None

    @property
    def all_goals(self) -> list[Goal] | None:
        """The goals of all three kinds, or None if the table has none."""
        return [*self.alpha, *self.targets, *self.budgets] or None


class CaseKeys(GoalsAndSeeds):
    """The keys that a scenario's table takes from the top of the file, unless it has them itself."""

    time_limit: Annotated[float | None, parsed_by(parse_seconds)] = None
    max_evals: Annotated[int | None, parsed_by(parse_count)] = None


class StudyTable(CaseKeys):
    """The top of a study file. The members of `scenarios` and `strategies` are checked one by one."""

    format: Annotated[int, parsed_by(parse_count)] = 1
    title: _Text = None
    question: _Text = None
    plugins: Annotated[list[str], parsed_by(_texts)] = Field(default_factory=list)
    memory_limit: Annotated[float | None, parsed_by(parse_memory)] = None
    scenarios: _Entries = Field(default_factory=list)
    strategies: _Entries = Field(default_factory=list)


class ScenarioTable(CaseKeys):
    """A `[[scenarios]]` table."""

    scenario: Annotated[str, parsed_by(_text)]
    name: _Text = None
    set: _ScenarioKeys = Field(default_factory=dict)
    sweep: _ScenarioKeys = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_set_or_swept(self) -> Self:
        if both := self.set.keys() & self.sweep.keys():
            raise ValueError(f": '{min(both)}' is both set and swept. Keep one.")
        return self


class StrategyTable(GoalsAndSeeds):
    """A `[[strategies]]` table."""

    strategy: Annotated[str, parsed_by(_text)]
    options: Annotated[dict[str, Any], parsed_by(_table)] = Field(default_factory=dict)
    scenarios: Annotated[list[str] | None, parsed_by(_texts)] = None
    goals: Annotated[list[str] | None, parsed_by(_goal_kinds)] = None
