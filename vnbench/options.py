"""A plugin's options are its dataclass fields, parsed and checked by their types."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from vnbench.errors import InputError, suggest

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """An option's type and default. `default` is `dataclasses.MISSING` for one that must be given."""

    hint: object
    default: object

    @property
    def help(self) -> str:
        """The text in `Annotated[int, "text"]`."""
        if get_origin(self.hint) is not Annotated:
            return ""
        return " ".join(extra for extra in get_args(self.hint)[1:] if isinstance(extra, str))


@functools.lru_cache(maxsize=1024)
def type_hints(cls: type) -> dict[str, Any]:
    """Resolve a class's annotations once. Later, another plugin's module may have its module's name."""
    return get_type_hints(cls, include_extras=True)


def options_of(cls: type) -> dict[str, Option]:
    """Return a class's options by name. A class that is no dataclass has none."""
    if not dataclasses.is_dataclass(cls):
        return {}
    try:
        hints = type_hints(cls)
    except NameError as error:
        raise InputError(
            f"{cls.__name__}: cannot resolve an option's type: {error}. Import it at the top of the module."
        ) from error
    return {
        field.name: Option(hints[field.name], _default(field))
        for field in dataclasses.fields(cls)
        if field.init and field.name != "name"
    }


def parse_options(cls: type, given: Mapping[str, object], where: str) -> dict[str, object]:
    """Turn text or TOML values into the options' own types. `where` opens any error message."""
    known = options_of(cls)
    for key in given:
        if key not in known:
            raise InputError(f"{where}: unknown option '{key}'. {suggest(key, known)}")
    return {key: _parse(known[key].hint, value, f"{where}: option '{key}'") for key, value in given.items()}


def configure(cls: type[T], given: Mapping[str, object], where: str) -> T:
    """Return an instance of a plugin's class with the given options."""
    values = parse_options(cls, given, where)
    for key, option in options_of(cls).items():
        if option.default is dataclasses.MISSING and key not in values:
            raise InputError(f"{where}: option '{key}' has no default. Give it a value.")
    try:
        return cls(**values)
    except (ValueError, TypeError) as error:
        raise InputError(f"{where}: {error}") from error


def _default(field: dataclasses.Field[object]) -> object:
    if field.default_factory is dataclasses.MISSING:
        return field.default
    return field.default_factory()


def _parse(hint: Any, value: object, where: str) -> object:
    config = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
    try:
        # Within a tuple, since pydantic refuses a config for a type that can have its own.
        adapter: TypeAdapter[Any] = TypeAdapter(tuple[hint], config=config)
    except Exception:  # pydantic cannot check every type: a Protocol, for one
        if isinstance(value, str):
            raise InputError(f"{where} cannot be given as text. Set it in Python.") from None
        return value
    try:
        (parsed,) = adapter.validate_python((value,))
    except ValidationError as error:
        if isinstance(value, str) and (literal := _literal(value)) is not value:
            try:
                return adapter.validate_python((literal,))[0]
            except ValidationError:
                pass  # the complaint about what was typed is the clearer one
        complaint = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
        raise InputError(f"{where} is {value!r}. {complaint.replace('Input should', 'It should')}.") from None
    if isinstance(value, bool) and not isinstance(parsed, bool):
        raise InputError(f"{where} is {str(value).lower()}. It should be a number.")
    return parsed


def _literal(text: str) -> str | int | None:
    """Return what text such as `none` or `1e3` stands for, where its type does not take it as it is."""
    if text.lower() == "none":
        return None
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if math.isfinite(number) and number.is_integer() else text
