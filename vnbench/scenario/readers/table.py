"""The wanted columns of a file, by role, and the rows that are still in play."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vnbench.errors import InputError, suggest
from vnbench.model import Floats
from vnbench.scenario.notes import Notes, counted
from vnbench.scenario.readers import headings
from vnbench.scenario.readers.geojson import read_geojson
from vnbench.scenario.readers.numbers import Column, marks_for
from vnbench.scenario.readers.sheet import Sheet, read_delimited
from vnbench.scenario.readers.text_file import first_bytes, opening
from vnbench.scenario.readers.workbook import read_workbook
from vnbench.scenario.schema import Source
from vnbench.units import LENGTH, RATE, Dimension

# Spreadsheets, and our own CSV files, put an apostrophe before text that would pass for a formula.
_ESCAPED = re.compile(r"^'(?=[-=+@])|^=\"(.*)\"$")
_FRACTION = re.compile(r"[-+]?[\d.,]+[.,]\d+")
# A field's values only set proportions, so they may count anything.
AMOUNT = Dimension("amount", "120 or 0.5", RATE.units)
_TOTALS = {"total", "totals", "totale", "grandtotal", "sum", "summe", "gesamt"}


class Table:
    def __init__(self, path: Path, name: str, keys: Source, roles: headings.Roles, notes: Notes) -> None:
        self.keys, self.notes = keys, notes
        self.sheet = _open(path, name, keys, roles)
        self.where = self.sheet.where
        self.roles = headings.assign(self.sheet.headings, roles, keys.columns, self.where) | self.sheet.roles
        filters = {
            headings.find_column(self.sheet.headings, heading, f"{self.where}: `where`"): choices
            for heading, choices in keys.where.items()
        }
        self.numbers, self._cells = self.sheet.columns({0, *self.roles.values(), *filters})
        self.ordinals = np.arange(1, len(self) + 1)
        self.used: dict[str, str] = {}
        for remark in self.sheet.remarks:
            notes.say(f"{self.where}: {remark}.")
        if not len(self):
            raise InputError(f"{self.where}: it has no rows below its header. Add some.")
        self._refuse_row_of_units()
        if len(self) > 1 and any(headings.plain(cells[-1]) in _TOTALS for cells in self._labels()):
            self.keep(self.ordinals < len(self), "of totals", warn=True)
        self._doubt_point = self._may_group_with_points()
        for column, choices in filters.items():
            self._filter(column, choices)

    def __len__(self) -> int:
        return len(self.numbers)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def heading(self, role: str) -> str:
        return self.sheet.headings[self.roles[role]]

    def cells(self, role: str) -> np.ndarray:
        return self._cells[self.roles[role]]

    def place(self, row: int, role: str | None = None) -> str:
        column = f", column '{self.heading(role)}'" if role else ""
        return f"{self.where}, {self.sheet.row_word} {self.numbers[row]}{column}"

    def keep(self, kept: np.ndarray, reason: str, warn: bool = False) -> None:
        if kept.all():
            return
        first = f"the first is {self.sheet.row_word} {self.numbers[~kept][0]}"
        (self.notes.warn if warn else self.notes.say)(
            f"{self.where}: left out {counted(int((~kept).sum()), self.sheet.row_word)} {reason} ({first})."
        )
        self.numbers, self.ordinals = self.numbers[kept], self.ordinals[kept]
        self._cells = {column: cells[kept] for column, cells in self._cells.items()}

    def missing(self, role: str, remedy: str = "") -> InputError:
        known = ", ".join(filter(None, self.sheet.headings[:30]))
        return InputError(
            f"{self.where}: there is no column '{role}' among: {known}. "
            f'{remedy or "Add one"}, or name it beside `file`, as in columns = {{ {role} = "HEADING" }}.'
        )

    def texts(self, role: str, remedy: str = "Fill it in") -> list[str]:
        if role not in self:
            raise self.missing(role)
        for row in np.flatnonzero(self.cells(role) == "")[:1]:
            raise InputError(f"{self.place(row, role)}: the cell is empty. {remedy}.")
        self.used[role] = f"'{self.heading(role)}'"
        cells = self.cells(role).tolist()
        tidy = {cell: unicodedata.normalize("NFC", _ESCAPED.sub(r"\1", cell)) for cell in set(cells)}
        return [tidy[cell] for cell in cells]

    def signed(self, role: str, dimension: Dimension, cells: np.ndarray | None = None) -> Floats:
        """NaN for an empty cell. `cells` stand in for the column's own."""
        unit = self._unit(role, dimension)
        shown = unit or {LENGTH.name: "m", RATE.name: "bit/s", "angle": "degrees"}.get(dimension.name)
        if dimension in (LENGTH, RATE) and any(
            cell[-1:].isalpha() for cell in self.cells(role)[:1000].tolist()
        ):
            shown = f"in each cell's own unit, or else {shown}"
        self.used[role] = f"'{self.heading(role)}'" + (f" ({shown})" if shown else "")
        return Column(
            self.cells(role) if cells is None else cells,
            lambda row: self.place(row, role),
            dimension,
            unit,
            self.keys.decimal,
            self._doubt_point and dimension.name != "angle",
            mixed_marks=self.sheet.separator is None,
        ).numbers()

    def amounts(self, role: str, dimension: Dimension, default: float | None, remedy: str = "") -> Floats:
        """Numbers of 0 or more. `default` fills empty cells, or a column that the file lacks."""
        if role not in self:
            if default is None:
                raise self.missing(role, remedy)
            self.warn_of_near_misses(role)
            return np.full(len(self), default)
        values = self.signed(role, dimension)
        for row in np.flatnonzero(values < 0)[:1]:
            raise InputError(
                f"{self.place(row, role)}: '{self.cells(role)[row]}' is negative. Give 0 or more."
            )
        if (empty := np.isnan(values)).any():
            if default is None:
                advice = f"Fill it in, or {remedy[0].lower()}{remedy[1:]}" if remedy else "Fill it in"
                raise InputError(f"{self.place(int(empty.argmax()), role)}: the cell is empty. {advice}.")
            cells = counted(int(empty.sum()), "empty cell")
            self.notes.say(f"{self.where}: filled {cells} in '{self.heading(role)}' with {default:g}.")
            values[empty] = default
        return values

    def warn_of_near_misses(self, role: str) -> None:
        """For a role that has no column, where a default will stand in."""
        for column, heading in enumerate(self.sheet.headings if role not in self.keys.columns else ()):
            if column not in self.roles.values() and headings.resembles(heading, role):
                self.notes.warn(
                    f"{self.where}: the column '{heading}' is not used. If it gives the {role}, add "
                    f'columns = {{ {role} = "{heading}" }}; if not, columns = {{ {role} = false }}.'
                )

    def describe(self) -> None:
        used = ", ".join(f"{role} from {source}" for role, source in self.used.items())
        taken = {self.roles[role] for role in self.used}
        rest = [heading for c, heading in enumerate(self.sheet.headings) if heading and c not in taken]
        unread = f" Not used: {', '.join(rest[:20])}{', …' if len(rest) > 20 else '.'}" if rest else ""
        self.notes.say(f"{self.where}: {counted(len(self), self.sheet.row_word)}; {used}.{unread}")

    def _labels(self) -> list[np.ndarray]:
        return [self._cells[0], *(self.cells(role) for role in ("id", "sample") if role in self)]

    def _refuse_row_of_units(self) -> None:
        for role in sorted(self.roles.keys() & {"x", "y", "capacity", "range", "demand"}):
            unit = self.cells(role)[0].strip("()[] ")
            if unit.lower() in LENGTH.units or unit.lower() in RATE.units:
                raise InputError(
                    f"{self.place(0, role)}: this is a row of units. Move each into its heading, as in "
                    f"'{self.heading(role)} ({unit})', and delete the row."
                )

    def _unit(self, role: str, dimension: Dimension) -> str:
        unit = headings.name_and_unit(self.heading(role))[1]
        if dimension.factor(unit) is not None:
            return unit
        if dimension in (LENGTH, RATE) or unit.lower() == "km":
            raise InputError(
                f"{self.where}, column '{self.heading(role)}': '{unit}' is no unit of {dimension.name}. "
                f"Convert the column, and head it with a unit as in {dimension.examples}."
            )
        return ""

    def _may_group_with_points(self) -> bool:
        """Files with decimal commas, or with semicolons and no sign of a decimal point, may write 1.500."""
        if self.keys.decimal:
            return False
        cells = [cell.strip() for _, row in itertools.islice(self.sheet.rows(), 200) for cell in row]
        marks = {marks_for(cell) for cell in cells if _FRACTION.fullmatch(cell)}
        return "," in marks or (self.sheet.separator in (";", None) and "." not in marks)

    def _filter(self, column: int, choices: Sequence[Any]) -> None:
        cells, heading = self._cells[column].tolist(), self.sheet.headings[column]
        present = dict.fromkeys(cells)
        chosen: set[str] = set()
        for choice in choices:
            found = {cell for cell in present if _same(cell, choice)}
            complaint = f"{self.where}: no row that is left has {heading} = {choice!r}."
            if not found and len(choices) > 1:
                self.notes.warn(complaint)
            chosen |= found
        if not chosen:
            raise InputError(f"{complaint} {suggest(str(choices[-1]), list(present)[:2000])}")
        wanted = " or ".join(map(str, choices))
        self.keep(np.array([cell in chosen for cell in cells]), f"whose '{heading}' is not {wanted}")


def _same(cell: str, choice: str | float) -> bool:
    if isinstance(choice, str | bool):
        return _folded(cell) == _folded(str(choice))
    try:
        return float(cell.replace(",", ".") if marks_for(cell) == "," else cell) == choice
    except ValueError:
        return False


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _open(path: Path, where: str, keys: Source, roles: headings.Roles) -> Sheet:
    def recognise(cells: Sequence[str]) -> int:
        return headings.count_known(cells, roles, keys.columns)

    if first_bytes(path, where).startswith(b"PK\x03\x04"):
        return read_workbook(path, where, keys.sheet, recognise)
    if keys.sheet is not None:
        raise InputError(f"{where}: this is no xlsx workbook, so it has no sheets. Remove `sheet`.")
    start = opening(path, where)
    if start.startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        return read_geojson(path, where, keys.encoding)
    if start.startswith("<"):
        raise InputError(
            f"{where}: XML, KML and VRT files are not read. Convert it to CSV, GeoJSON or GeoTIFF."
        )
    return read_delimited(path, where, keys.encoding, recognise)
