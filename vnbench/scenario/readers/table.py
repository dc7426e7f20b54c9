"""A file's columns by role, such as "cost" or "lon", in the rows that the scenario keeps."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from vnbench.errors import InputError, list_some, suggest
from vnbench.model import Floats
from vnbench.scenario.notes import Notes
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.readers import headings
from vnbench.scenario.readers.data_file import DataFile
from vnbench.scenario.readers.formats import read_sheet
from vnbench.scenario.readers.numbers import NumberColumn, possible_decimal_marks
from vnbench.scenario.schema import STATION_COLUMNS
from vnbench.text import counted
from vnbench.units import ANGLE, AZIMUTH, FREQUENCY, GAIN, LENGTH, POWER, RATE, Dimension

# A field's values only set proportions, so they may count anything.
AMOUNT = Dimension("amount", "120 or 0.5", RATE.units)

# Spreadsheets, and our own CSV files, put an apostrophe before text that would pass for a formula.
_ESCAPED = re.compile(r"^'(?=[-=+@])|^=\"(.*)\"$")
_FRACTION = re.compile(r"[-+]?[\d.,]+[.,]\d+")
_TOTALS = {"total", "totals", "totale", "grandtotal", "sum", "summe", "gesamt"}
_BASE_UNITS = {
    LENGTH.name: "m",
    RATE.name: "bit/s",
    ANGLE.name: "degrees",
    AZIMUTH.name: "degrees",
    FREQUENCY.name: "Hz",
    POWER.name: "dBm",
    GAIN.name: "dBi",
}
_ROLES_WITH_UNITS = {"x", "y", "demand"} | {
    name for name, column in STATION_COLUMNS.items() if column.dimension.units
}


class Table:
    """A sheet whose columns have roles. `role in table` says whether a role has a column.

    `keep` drops rows, and a `row` argument is an index into those that are left.

    Attributes:
        where: The table's name in messages.
        roles: The column of each role that has one.
        row_numbers: Each row's number as an editor shows it.
        ordinals: Each row's place among all rows below the header, from 1.
    """

    def __init__(self, file: DataFile, roles: headings.Roles, notes: Notes) -> None:
        self.config, self.notes = file.config, notes
        named = self.config.columns
        self.sheet = sheet = read_sheet(file, lambda cells: headings.count_known(cells, roles, named))
        self.where = sheet.where
        self.roles = headings.assign_roles(sheet.headings, roles, named, self.where) | sheet.roles
        filters = {
            headings.find_column(sheet.headings, heading, f"{self.where}: `where`"): choices
            for heading, choices in self.config.where.items()
        }
        # The first column is read in any case, since it may label a row of totals.
        self.row_numbers, self._cells = sheet.read_columns({0, *self.roles.values(), *filters})
        self.ordinals = np.arange(1, len(self) + 1)
        self._used: dict[str, str] = {}
        for remark in sheet.remarks:
            notes.add(f"{self.where}: {remark}.")
        for warning in sheet.warnings:
            notes.warn(f"{self.where}: {warning}.")
        if not len(self):
            raise InputError(f"{self.where}: it has no rows below its header. Add some.")
        self._refuse_row_of_units()
        self._drop_row_of_totals()
        self._point_may_group = self._may_group_with_points()
        for column, choices in filters.items():
            self._filter(column, choices)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def heading(self, role: str) -> str:
        return self.sheet.headings[self.roles[role]]

    def cells(self, role: str) -> np.ndarray:
        """Return a role's trimmed cells, as they are written."""
        return self._cells[self.roles[role]]

    def place(self, row: int, role: str | None = None) -> str:
        """Name a row, or its cell for a role, in a message."""
        column = f", column '{self.heading(role)}'" if role else ""
        return f"{self.where}, {self.sheet.row_word} {self.row_numbers[row]}{column}"

    def keep(self, kept: np.ndarray, reason: str, warn: bool = False) -> None:
        """Drop the rows that are not marked, with a note such as "left out 3 rows `reason`"."""
        if kept.all():
            return
        word, dropped = self.sheet.row_word, self.row_numbers[~kept]
        tell = self.notes.warn if warn else self.notes.add
        tell(
            f"{self.where}: left out {counted(len(dropped), word)} {reason} "
            f"(the first is {word} {dropped[0]})."
        )
        self.row_numbers, self.ordinals = self.row_numbers[kept], self.ordinals[kept]
        self._cells = {column: cells[kept] for column, cells in self._cells.items()}

    def texts(self, role: str, remedy: str = "Fill it in") -> list[str]:
        """Read a column of names or ids, in which no cell may be empty."""
        if role not in self:
            raise self.no_column_error(role)
        empty = self.cells(role) == ""
        if empty.any():
            raise InputError(f"{self.place(first_row(empty), role)}: the cell is empty. {remedy}.")
        self.mark_used(role)
        cells = self.cells(role).tolist()
        tidy = {cell: unicodedata.normalize("NFC", _ESCAPED.sub(r"\1", cell)) for cell in set(cells)}
        return [tidy[cell] for cell in cells]

    def numbers(self, role: str, dimension: Dimension, cells: np.ndarray | None = None) -> Floats:
        """Read numbers of either sign, with NaN for an empty cell. `cells` replace the column's own."""
        unit = self._heading_unit(role, dimension)
        self.mark_used(role, self._describe_unit(role, dimension, unit))
        column = NumberColumn(
            cells=self.cells(role) if cells is None else cells,
            place=lambda row: self.place(row, role),
            dimension=dimension,
            unit=unit,
            decimal=self.config.decimal,
            point_may_group=self._point_may_group,
            mixed_marks=self.sheet.separator is None,
        )
        return column.parse()

    def amounts(self, role: str, dimension: Dimension, default: float | None, remedy: str = "") -> Floats:
        """Read numbers of 0 or more. `default` fills empty cells, or a column that the file lacks."""
        if role not in self:
            if default is None:
                raise self.no_column_error(role, remedy)
            self.warn_of_similar_headings(role)
            return np.full(len(self), default)
        values = self.numbers(role, dimension)
        if (values < 0).any():
            row = first_row(values < 0)
            raise InputError(
                f"{self.place(row, role)}: '{self.cells(role)[row]}' is negative. Give 0 or more."
            )
        empty = np.isnan(values)
        if empty.any():
            if default is None:
                advice = f"Fill it in, or {remedy[0].lower()}{remedy[1:]}" if remedy else "Fill it in"
                raise InputError(f"{self.place(first_row(empty), role)}: the cell is empty. {advice}.")
            cells = counted(int(empty.sum()), "empty cell")
            if not np.isnan(default):
                self.notes.add(f"{self.where}: filled {cells} in '{self.heading(role)}' with {default:g}.")
            values[empty] = default
        return values

    def no_column_error(self, role: str, remedy: str = "") -> InputError:
        """Make the error for a role that is needed and has no column."""
        return InputError(
            f"{self.where}: there is no column '{role}' among: {self.sheet.list_headings()}. "
            f'{remedy or "Add one"}, or name it beside `file`, as in columns = {{ {role} = "HEADING" }}.'
        )

    def warn_of_similar_headings(self, role: str) -> None:
        """Warn of each unused column that may have been meant for a role that gets a default."""
        if role in self.config.columns:
            return
        for column, heading in enumerate(self.sheet.headings):
            if column not in self.roles.values() and headings.resembles(heading, role):
                self.notes.warn(
                    f"{self.where}: the column '{heading}' is not used. If it gives the {role}, add "
                    f'columns = {{ {role} = "{heading}" }}; if not, columns = {{ {role} = false }}.'
                )

    def mark_used(self, role: str, how: str = "") -> None:
        """Record that a role's column was read, and how, for `note_columns`."""
        heading = f"'{self.heading(role)}'"
        self._used[role] = f"{heading} ({how})" if how else heading

    def note_columns(self) -> None:
        """Tell the user which columns were read as what, and which were not used."""
        used = ", ".join(f"{role} from {source}" for role, source in self._used.items())
        note = f"{self.where}: {counted(len(self), self.sheet.row_word)}; {used}."
        taken = {self.roles[role] for role in self._used}
        unused = [name for column, name in enumerate(self.sheet.headings) if name and column not in taken]
        if unused:
            note += f" Not used: {list_some(unused)}"
        self.notes.add(note)

    def _refuse_row_of_units(self) -> None:
        for role in sorted(self.roles.keys() & _ROLES_WITH_UNITS):
            unit = self.cells(role)[0].strip("()[] ")
            if unit.lower() in LENGTH.units or unit.lower() in RATE.units:
                raise InputError(
                    f"{self.place(0, role)}: this is a row of units. Move each into its heading, as in "
                    f"'{self.heading(role)} ({unit})', and delete the row."
                )

    def _drop_row_of_totals(self) -> None:
        labels = [self._cells[0], *(self.cells(role) for role in ("id", "sample") if role in self)]
        if len(self) > 1 and any(headings.normalise(cells[-1]) in _TOTALS for cells in labels):
            self.keep(self.ordinals < len(self), "of totals", warn=True)

    def _heading_unit(self, role: str, dimension: Dimension) -> str:
        """Return the unit in a role's heading. Other words in brackets are ignored, unless a unit is due."""
        _, unit = headings.name_and_unit(self.heading(role))
        if role in RADIO_COLUMNS:
            unit = headings.radio_unit(self.heading(role), RADIO_COLUMNS[role].headings, dimension)
        if dimension.factor(unit) is not None:
            return unit
        if dimension in (LENGTH, RATE) or role in RADIO_COLUMNS or unit.lower() == "km":
            raise InputError(
                f"{self.where}, column '{self.heading(role)}': '{unit}' is no unit of {dimension.name}. "
                f"Convert the column, and head it with a unit as in {dimension.examples}."
            )
        return ""

    def _describe_unit(self, role: str, dimension: Dimension, heading_unit: str) -> str:
        unit = heading_unit or _BASE_UNITS.get(dimension.name, "")
        first_cells = self.cells(role)[:1000].tolist()
        if dimension in (LENGTH, RATE, FREQUENCY, POWER, GAIN) and any(
            cell[-1:].isalpha() for cell in first_cells
        ):
            return f"in each cell's own unit, or else {unit}"
        return unit

    def _may_group_with_points(self) -> bool:
        """Say whether 1.500 may mean 1500, judging by the first rows of all columns."""
        if self.config.decimal:
            return False
        cells = [cell.strip() for _, row in itertools.islice(self.sheet.rows(), 200) for cell in row]
        marks = {possible_decimal_marks(cell) for cell in cells if _FRACTION.fullmatch(cell)}
        if "," in marks:
            return True
        # Semicolons go with decimal commas, and a workbook's text may come from any country.
        return self.sheet.separator in (";", None) and "." not in marks

    def _filter(self, column: int, choices: Sequence[str | float]) -> None:
        """Keep the rows whose cell in a column is one of the choices that `where` gives."""
        cells, heading = self._cells[column].tolist(), self.sheet.headings[column]
        distinct = list(dict.fromkeys(cells))
        chosen: set[str] = set()
        for choice in choices:
            matching = {cell for cell in distinct if _matches(cell, choice)}
            complaint = f"{self.where}: no row that is left has {heading} = {choice!r}."
            if not matching and len(choices) > 1:
                self.notes.warn(complaint)
            chosen |= matching
        if not chosen:
            raise InputError(f"{complaint} {suggest(str(choices[-1]), distinct[:2000])}")
        wanted = " or ".join(map(str, choices))
        self.keep(np.array([cell in chosen for cell in cells]), f"whose '{heading}' is not {wanted}")


def first_row(marked: np.ndarray) -> int:
    """Return the index of the first row that is marked. At least one must be."""
    return int(marked.argmax())


def _matches(cell: str, choice: str | float) -> bool:
    """Compare text without regard to case or spacing, and numbers by their value."""
    if isinstance(choice, str | bool):
        return _fold(cell) == _fold(str(choice))
    if possible_decimal_marks(cell) == ",":
        cell = cell.replace(",", ".")
    try:
        return float(cell) == choice
    except ValueError:
        return False


def _fold(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())
