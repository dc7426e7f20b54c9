"""A file's columns by role, such as "cost" or "lon", in the rows that the scenario keeps."""

import json
from collections.abc import Callable, Mapping

import numpy as np

from vnbench.errors import InputError, list_some
from vnbench.model import Floats
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.formats.choice import read_sheet
from vnbench.scenario.readers.parsing import column_units, headings
from vnbench.scenario.readers.parsing.bad_rows import BadRowsError
from vnbench.scenario.readers.parsing.cells import is_spreadsheet_error, is_total, parse_flag, unguarded
from vnbench.scenario.readers.tables.filters import apply_filters, find_filters
from vnbench.scenario.readers.tables.rows import Rows
from vnbench.scenario.readers.unused.defaults import default_of
from vnbench.scenario.readers.unused.unit_columns import one_unit_of
from vnbench.scenario.readers.unused.unread import Assumption, UnreadColumn, find_doubts, rival_of
from vnbench.scenario.schema import STATION_COLUMNS
from vnbench.text import counted
from vnbench.units import LENGTH, RATE, Dimension

# A field's values only set proportions, so they may count anything.
AMOUNT = Dimension("amount", "120 or 0.5", RATE.units)

_ROLES_WITH_UNITS = {"x", "y", "demand"} | {
    name for name, column in STATION_COLUMNS.items() if column.dimension.units
}
_WIDE_TABLE = 10  # columns; a table with more is likely a register, and not made for the scenario


class Table(Rows):
    """Rows whose columns have roles. `role in table` says whether a role has a column.

    Attributes:
        roles: The column of each role that has one.
    """

    def __init__(self, file: DataFile, roles: headings.Roles, notes: Notes) -> None:
        config = file.config
        sheet = read_sheet(file, lambda cells: headings.count_known(cells, roles, config.named_headings))
        self._ignored = {
            headings.find_column(sheet.headings, name, f"{sheet.where}: `ignore`") for name in config.ignore
        }
        sought = {**roles, **dict.fromkeys(sheet.roles, ())}
        self.roles = headings.assign_roles(sheet.headings, sought, config.columns, self._ignored, sheet.where)
        self.roles |= sheet.roles
        filters = find_filters(sheet, self.roles, config.where)
        self._filtered = {column for column, _ in filters}
        # The first column is read in any case, since it may label a row of totals.
        super().__init__(sheet, {0, *self.roles.values(), *self._filtered}, config, notes)
        self._usual_headings = roles
        self._used: dict[str, str] = {}
        self._assumptions: dict[str, Assumption] = {}
        for remark in sheet.remarks:
            notes.add(f"{self.where}: {remark}.")
        for warning in sheet.warnings:
            notes.warn(f"{self.where}: {warning}.")
        self._refuse_row_of_units()
        self._drop_row_of_totals()
        apply_filters(self, filters)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def heading(self, role: str) -> str:
        return self.sheet.headings[self.roles[role]] or str(self.roles[role] + 1)

    def cells(self, role: str) -> np.ndarray:
        """Return a role's trimmed cells, as they are written."""
        return self.column(self.roles[role])

    def place(self, row: int, role: str | None = None) -> str:
        """Name a row, or its cell for a role, in a message."""
        return self.cell_place(row, self.roles[role] if role else None)

    def refuse(self, marked: np.ndarray, role: str, complaint: str, remedy: str) -> None:
        """Raise a `BadRowsError` if any row is marked. `complaint` goes on from the cell: "is negative"."""
        if marked.any():
            cells, faults = self.cells(role), {}
            for row in np.flatnonzero(marked).tolist():
                subject = f"'{cells[row][:80]}'" if cells[row] else "the cell"
                faults[row] = f"{self.place(row, role)}: {subject} {complaint}"
            raise BadRowsError.of(faults, remedy)

    def texts(self, role: str, remedy: str = "Fill it in") -> list[str]:
        """Read a column of names or ids, in which no cell may be empty."""
        if role not in self:
            raise self.no_column_error(role)
        self.refuse(self.cells(role) == "", role, "is empty", remedy)
        if self.sheet.separator is None:
            self._refuse_spreadsheet_errors(role)
        self.mark_used(role)
        cells = self.cells(role).tolist()
        tidy = {cell: unguarded(cell) for cell in set(cells)}
        return [tidy[cell] for cell in cells]

    def flags(self, role: str) -> np.ndarray:
        """Read a column of yes and no. An empty cell is no."""
        cells = self.cells(role).tolist()
        flags = {cell: parse_flag(cell) for cell in set(cells)}
        unknown = np.array([flags[cell] is None for cell in cells], bool)
        self.refuse(unknown, role, "is neither yes nor no", "Write yes, true, 1 or x, or else no, false or 0")
        self.mark_used(role, "yes or no")
        return np.array([flags[cell] for cell in cells], bool)

    def numbers(self, role: str, dimension: Dimension, rewrite: Callable[[str], str] | None = None) -> Floats:
        """Read numbers of either sign, with NaN for an empty cell. `rewrite` prepares the unusual cells."""
        unit = column_units.heading_unit(self.heading(role), role, dimension, self.where)
        self.mark_used(role, column_units.describe_unit(self.cells(role), dimension, unit))
        if role not in headings.POSITIONS and dimension != AMOUNT:
            self.assume(one_unit_of(self.heading(role), dimension, unit))
        self.blank_spreadsheet_errors(role)
        return self.parse_numbers(self.roles[role], dimension, unit, rewrite)

    def amounts(self, role: str, dimension: Dimension, default: float | None, remedy: str = "") -> Floats:
        """Read numbers of 0 or more. `default` fills empty cells, or a column that the file lacks."""
        if role not in self:
            if default is None:
                raise self.no_column_error(role, remedy)
            self.assume_default(role)
            return np.full(len(self), default)
        values = self.numbers(role, dimension)
        self.assume(rival_of(role, self.heading(role), self._usual_headings.get(role, ())))
        self.refuse(values < 0, role, "is negative", "Give 0 or more")
        empty = np.isnan(values)
        if default is None:
            advice = f"Fill it in, or {remedy[0].lower()}{remedy[1:]}" if remedy else "Fill it in"
            self.refuse(empty, role, "is empty", advice)
        elif empty.any() and not np.isnan(default):
            cells = counted(int(empty.sum()), "empty cell")
            self.notes.add(f"{self.where}: filled {cells} in '{self.heading(role)}' with {default:g}.")
            values[empty] = default
        return values

    def no_column_error(self, role: str, remedy: str = "") -> InputError:
        """Make the error for a role that is needed and has no column."""
        return InputError(
            f"{self.where}: there is no column '{role}' among: {self.sheet.list_headings()}. "
            f'{remedy or "Add one"}, or name it beside `file`, as in columns = {{ {role} = "HEADING" }}.'
        )

    def assume(self, assumption: Assumption) -> None:
        """Record what is taken for granted, so that `note_columns` holds the unused columns against it."""
        if assumption.role not in self.config.columns:
            self._assumptions.setdefault(assumption.statement, assumption)

    def assume_default(self, role: str) -> None:
        """Record that a role with no column gets a default."""
        self.assume(default_of(role))

    def mark_used(self, role: str, how: str = "") -> None:
        """Record that a role's column was read, and how, for `note_columns`."""
        heading = f"'{self.heading(role)}'"
        self._used[role] = f"{heading} ({how})" if how else heading

    def unread_columns(self) -> list[UnreadColumn]:
        """Return the columns that no role has, and that the scenario does not ignore."""
        taken = self._ignored | set(self.roles.values())
        is_wide = len(self.sheet.headings) > _WIDE_TABLE
        unread: list[UnreadColumn] = []

        def fetch(column: int) -> np.ndarray:
            self.load([column, *(each.index for each in unread if each.starts_with_numbers)])
            return self.column(column)

        for column, heading in enumerate(self.sheet.headings):
            if column in taken:
                continue
            first_cells = [row[column].strip() for row in self.preview if column < len(row)]
            # With no heading, the first column is an index, and one with few cells holds remarks.
            if not heading and (column == 0 or 2 * sum(map(bool, first_cells)) <= len(self.preview)):
                continue
            name = heading or str(column + 1)
            key = json.dumps(name, ensure_ascii=False) if heading and self.sheet.has_header else name
            is_filtered = column in self._filtered
            unread.append(UnreadColumn(column, name, key, first_cells, is_wide, is_filtered, fetch))
        return unread

    def note_columns(self, labels: Mapping[str, int] | None = None) -> None:
        """Tell the user which columns were read as what, and warn of skipped rows and doubted assumptions.

        `labels` are the columns that only describe the rows, by role.
        """
        labels = labels or {}
        sources = self._used | {role: f"'{self.sheet.headings[at] or at + 1}'" for role, at in labels.items()}
        used = ", ".join(f"{role} from {source}" for role, source in sources.items())
        note = f"{self.where}: {counted(len(self), self.sheet.row_word)}; {used}."
        taken = {self.roles[role] for role in self._used if role in self} | {
            *labels.values(),
            *self._filtered,
        }
        unused = [name for column, name in enumerate(self.sheet.headings) if name and column not in taken]
        if unused:
            note += f" Not used: {list_some(unused)}"
        self.notes.add(note)
        self.warn_of_skipped_rows()
        if len(self):
            for warning in find_doubts(self.unread_columns(), list(self._assumptions.values())):
                self.notes.warn(f"{self.where}: {warning}")

    def blank_spreadsheet_errors(self, role: str) -> None:
        """Count a failed position, or the #N/A that also stands for no value, as empty. Refuse others."""
        cells = self.cells(role)
        errors = is_spreadsheet_error(cells)
        if not errors.any():
            return
        if self.config.skip_bad_rows or not (role in headings.POSITIONS or (cells[errors] == "#N/A").all()):
            self._refuse_spreadsheet_errors(role)
        row = first_row(errors)
        self.notes.warn(
            f"{self.place(row, role)}: '{cells[row]}' is a spreadsheet error, and counts as empty "
            f"({counted(int(errors.sum()), 'such cell')} in the column). Mend its formula, or leave out such "
            "rows with skip_bad_rows = true beside `file`."
        )
        cells[errors] = ""

    def _refuse_spreadsheet_errors(self, role: str) -> None:
        errors = is_spreadsheet_error(self.cells(role))
        self.refuse(errors, role, "is a spreadsheet error", "Mend its formula, and save the file again")

    def _refuse_row_of_units(self) -> None:
        for role in sorted(self.roles.keys() & _ROLES_WITH_UNITS):
            unit = self.cells(role)[0].strip("()[] ")
            if unit.lower() in LENGTH.units or unit.lower() in RATE.units:
                raise InputError(
                    f"{self.place(0, role)}: this is a row of units. Move each into its heading, as in "
                    f"'{self.heading(role)} ({unit})', and delete the row."
                )

    def _drop_row_of_totals(self) -> None:
        labels = [self.column(0), *(self.cells(role) for role in ("id", "sample") if role in self)]
        if len(self) > 1 and any(is_total(cells[-1]) for cells in labels):
            self.keep(self.ordinals < self.ordinals[-1], "of totals", warn=True)


def first_row(marked: np.ndarray) -> int:
    """Return the index of the first row that is marked. At least one must be."""
    return int(marked.argmax())
