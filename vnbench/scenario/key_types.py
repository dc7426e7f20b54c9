"""The types of a scenario's keys: what a user may write for each, and its bounds."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from vnbench import units
from vnbench.toml_file import parsed_by

_LARGEST = 1e30  # sums and squares of such numbers stay finite
_FARTHEST = 1e8  # metres


def _parse_signed_length(value: object, where: str) -> float:
    if isinstance(value, int | float):
        return value
    if isinstance(value, str) and value.startswith("-"):
        return -units.LENGTH.parse(value[1:], where)
    return units.LENGTH.parse(value, where)


def _expand_epsg_code(value: object) -> object:
    return f"EPSG:{value}" if type(value) is int else value


def as_list(value: object) -> object:
    """Let a single value stand for a list of one."""
    return value if isinstance(value, list) else [value]


def _check_column_name(value: object) -> object:
    if not (value is False or isinstance(value, str) or (type(value) is int and value >= 1)):
        raise ValueError(f" is {value!r}. Give a heading in quotes, a column's number from 1, or false.")
    return value


def _merge_distance(value: object) -> object:
    """Read `true` as one metre, and `false` as no merging."""
    if value is True:
        return 1.0
    if value is False:
        return None
    return value


def _parse_cell_size(value: object, where: str) -> float | bool:
    if isinstance(value, bool):
        return value
    size = float(units.LENGTH.parse(value, where))
    if not 0 < size <= _FARTHEST:
        raise ValueError(f' is {value!r}. Give a length such as "1 km", or true or false.')
    return size


Length = Annotated[float, Field(le=_FARTHEST), parsed_by(units.LENGTH.parse)]
PositiveLength = Annotated[float, Field(gt=0, le=_FARTHEST), parsed_by(units.LENGTH.parse)]
SignedLength = Annotated[float, Field(ge=-_FARTHEST, le=_FARTHEST), parsed_by(_parse_signed_length)]
Rate = Annotated[float, Field(le=_LARGEST), parsed_by(units.RATE.parse)]
PositiveRate = Annotated[float, Field(gt=0, le=_LARGEST), parsed_by(units.RATE.parse)]
Number = Annotated[float, Field(le=_LARGEST), parsed_by(units.NUMBER.parse)]
Share = Annotated[float, parsed_by(units.parse_share)]
Weight = Annotated[float, Field(gt=0, le=_LARGEST)]
Seconds = Annotated[float, parsed_by(units.parse_seconds)]
Count = Annotated[int, Field(ge=1)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Crs = Annotated[str, BeforeValidator(_expand_epsg_code)]
ColumnName = Annotated[str | bool | int, BeforeValidator(_check_column_name)]  # False for no column
ColumnNames = Annotated[list[ColumnName], BeforeValidator(as_list)]
MergeDistance = Annotated[Length | None, BeforeValidator(_merge_distance)]
CellSize = Annotated[bool | float, parsed_by(_parse_cell_size)]
