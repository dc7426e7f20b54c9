"""Loads a TOML file into pydantic models, and words what is wrong with it for the file's author.

Scenario files and study files both go through `parse_toml`, and then `TomlTable.from_document`.
"""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from vnbench.errors import InputError, suggest


def parse_toml(text: str, where: str, *, complaint: str, remedy: str) -> dict[str, Any]:
    """Parse TOML text, or raise an `InputError` that reads "where: complaint: the fault. remedy"."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: {complaint}: {error}. {remedy}") from None


def parsed_by(parse: Callable[[Any, str], object]) -> BeforeValidator:
    """Make a validator of a function such as `parse_seconds`, which takes a value and its place."""
    # The place is left empty, because `from_document` puts the key in front of the message.
    return BeforeValidator(lambda value: parse(value, ""))


class TomlTable(BaseModel):
    """A table whose keys are the fields of the subclass. Other keys are refused, and no type is coerced.

    A validator raises `ValueError` with the text that follows the table's or key's name in the message, so
    that text starts with ": ", ".key" or " is".
    """

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    # The keys that are written as [[key]]. Messages call an entry by its `name`, if it has one.
    table_arrays: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def from_document(cls, document: Mapping[str, Any], where: str) -> Self:
        """Validate parsed TOML, or raise an `InputError` for its first fault, starting with `where`."""
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            raise InputError(f"{where}: {cls._explain(error.errors()[0], document)}") from None

    @classmethod
    def example_entry(cls, key: str, given: object) -> str:
        """Return an entry to show to a user who wrote `given` where `key` takes a table."""
        return "key = value"

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for key in given:
                if key not in cls.model_fields:
                    raise ValueError(f": unknown key '{key}'. {suggest(key, cls.model_fields)}")
        return given

    def _require(self, keys: Iterable[str], remedy: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                raise ValueError(f": '{key}' is missing. {remedy}")

    def _forbid(self, keys: Iterable[str], circumstance: str) -> None:
        for key in keys:
            if key in self.model_fields_set:
                raise ValueError(f": '{key}' has no meaning {circumstance}. Remove one of the two.")

    @classmethod
    def _explain(cls, error: ErrorDetails, document: Mapping[str, Any]) -> str:
        key = cls._dotted_key(error["loc"], document)
        kind, given = error["type"], error["input"]
        if kind == "value_error":
            return (key + str(error["ctx"]["error"])).removeprefix(": ")
        if kind == "missing":
            remedy = f"Add a [[{key}]] table." if key in cls.table_arrays else "Add it."
            return f"{key} is missing. {remedy}"
        if kind == "list_type" and key in cls.table_arrays:
            return f"{key} is no list of tables. Head each entry with [[{key}]], in double brackets."
        if kind in ("model_type", "dict_type"):
            return f"{key} is {given!r}. It should be a table, such as {{ {cls.example_entry(key, given)} }}."
        return f"{key} is {given!r}. {error['msg'].replace('Input should', 'It should')}."

    @classmethod
    def _dotted_key(cls, location: tuple[Any, ...], document: Mapping[str, Any]) -> str:
        """Spell a place in the document as in `providers.video.train` or `stations.2.cost`."""
        steps = [str(step + 1) if isinstance(step, int) else step for step in location]
        if len(location) > 1 and location[0] in cls.table_arrays:
            entry = document[location[0]][location[1]]
            name = entry.get("name") if isinstance(entry, dict) else None
            if isinstance(name, str) and name:
                steps[1] = name
        return ".".join(steps)
