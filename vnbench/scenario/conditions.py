"""The entries of a scenario's `where`: what a column must hold for its row to be kept."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from vnbench.errors import suggest
from vnbench.toml_file import TomlTable

Choice = str | bool | int | float
Bound = str | int | float  # text has a unit, as in "1.5 km"

_KEYS = ("min", "max", "not")


def _check_choices(given: object) -> object:
    choices = given if isinstance(given, list) else [given]
    if not choices or not all(isinstance(choice, Choice) for choice in choices):
        raise ValueError(" cannot be used. Give a value, or a list of values.")
    return choices


def _check_bound(given: object) -> object:
    if isinstance(given, bool) or not isinstance(given, Bound):
        raise ValueError(f' is {given!r}. Give a number, or one with its unit, such as "15 m".')
    return given


class Condition(TomlTable):
    """A value or a list of values to keep, or a table of `min`, `max` and `not`. Bounds are included."""

    one_of: list[Choice] | None = None
    none_of: Annotated[list[Choice] | None, Field(alias="not"), BeforeValidator(_check_choices)] = None
    min: Annotated[Bound | None, BeforeValidator(_check_bound)] = None
    max: Annotated[Bound | None, BeforeValidator(_check_bound)] = None

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"one_of": _check_choices(given)}
        if not given:
            raise ValueError(" is empty. Give it min, max or not.")
        for key in given:
            if key not in _KEYS:
                raise ValueError(f": unknown key '{key}'. {suggest(key, _KEYS)}")
        return given

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if isinstance(self.min, int | float) and isinstance(self.max, int | float) and self.min > self.max:
            raise ValueError(f": min is {self.min}, which is above its max. Exchange the two.")
        return self
