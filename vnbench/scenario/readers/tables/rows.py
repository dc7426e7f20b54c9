"""The rows of a sheet that a scenario keeps, and the cells of the columns that are read from them."""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.formats.sheet import Sheet
from vnbench.scenario.readers.parsing.bad_rows import BadRowsError, describe_skipped
from vnbench.scenario.readers.parsing.numbers import NumberColumn, possible_decimal_marks
from vnbench.scenario.schema import FileConfig
from vnbench.text import counted
from vnbench.units import Dimension

_FRACTION = re.compile(r"[-+]?[\d.,]+[.,]\d+")
_PREVIEW_ROWS = 200


class Rows:
    """A sheet's rows, by column number. `keep` drops rows, and a `row` is an index into those that are left.

    Attributes:
        where: The table's name in messages.
        row_numbers: Each row's number as an editor shows it.
        ordinals: Each row's place among all rows below the header, from 1.
        skipped: The fault of each row that `skip_bad_rows` left out, by the row's number.
        left_out: What `keep` dropped without a warning, in words such as "3 rows outside the region".
    """

    def __init__(self, sheet: Sheet, columns: Iterable[int], config: FileConfig, notes: Notes) -> None:
        self.sheet, self.where, self.config, self.notes = sheet, sheet.where, config, notes
        self.row_numbers, self._cells = sheet.read_columns(columns)
        self.ordinals = np.arange(1, len(self) + 1)
        self.skipped: dict[int, str] = {}
        self.left_out: list[str] = []
        if not len(self):
            raise InputError(f"{self.where}: it has no rows below its header. Add some.")
        if sheet.malformed:
            self.skipped |= sheet.malformed
            self._take(~np.isin(self.row_numbers, list(sheet.malformed)))
            if not len(self):
                raise InputError(
                    f"{sheet.malformed[min(sheet.malformed)]}. No row is whole: mend the header."
                )

    def __len__(self) -> int:
        return len(self.row_numbers)

    @cached_property
    def preview(self) -> list[list[str]]:
        """The cells of the file's first rows, kept or not."""
        return [cells for _, cells in itertools.islice(self.sheet.rows(), _PREVIEW_ROWS)]

    def column(self, column: int) -> np.ndarray:
        """Return a column's trimmed cells, as they are written."""
        if column not in self._cells:
            self.load([column])
        return self._cells[column]

    def load(self, columns: Iterable[int]) -> None:
        """Read more columns, in one pass over the file."""
        missing = set(columns) - self._cells.keys()
        if missing:
            self._cells |= self.sheet.read_columns(missing, only=self.row_numbers)[1]

    def cell_place(self, row: int, column: int | None) -> str:
        """Name a row, or one of its cells, in a message."""
        heading = "" if column is None else f", column '{self.sheet.headings[column] or column + 1}'"
        return f"{self.where}, {self.sheet.row_word} {self.row_numbers[row]}{heading}"

    def keep(self, kept: np.ndarray, reason: str, warn: bool = False) -> None:
        """Drop the rows that are not marked, with a note such as "left out 3 rows `reason`"."""
        if kept.all():
            return
        word, dropped = self.sheet.row_word, self.row_numbers[~kept]
        which = f"{counted(len(dropped), word)} {reason}"
        note = f"{self.where}: left out {which} (the first is {word} {dropped[0]})."
        if warn:
            self.notes.warn(note)
        else:
            self.notes.add(note)
            self.left_out.append(which)
        self._take(kept)

    def screen(self, read: Callable[[], object]) -> None:
        """Under `skip_bad_rows`, try a way of reading the rows, and leave out those at which it fails."""
        while self.config.skip_bad_rows and (faults := self._find_faults(read)):
            if len(faults) == len(self):
                raise InputError(f"{faults[0]}. No row is left that can be read: check `columns`.")
            self.skipped |= {int(self.row_numbers[row]): fault for row, fault in faults.items()}
            self._take(~np.isin(np.arange(len(self)), list(faults)))

    def warn_of_skipped_rows(self) -> None:
        """Count and name the rows that `skip_bad_rows` left out, once all have been screened."""
        if self.skipped:
            self.notes.warn(describe_skipped(self.where, self.sheet.row_word, self.skipped))

    def parse_numbers(
        self, column: int, dimension: Dimension, unit: str, rewrite: Callable[[str], str] | None = None
    ) -> Floats:
        """Read numbers of either sign, with NaN for an empty cell. `unit` is that of the heading."""
        return NumberColumn(
            cells=self.column(column),
            place=lambda row: self.cell_place(row, column),
            dimension=dimension,
            unit=unit,
            decimal=self.config.decimal,
            point_may_group=self._point_may_group,
            mixed_marks=self.sheet.separator is None,
            rewrite=rewrite,
        ).parse()

    def _take(self, kept: np.ndarray) -> None:
        self.row_numbers, self.ordinals = self.row_numbers[kept], self.ordinals[kept]
        self._cells = {column: cells[kept] for column, cells in self._cells.items()}

    def _find_faults(self, read: Callable[[], object]) -> dict[int, str]:
        # Notes and other errors are left to the real reading, which may concern fewer rows.
        with self.notes.muted(), contextlib.suppress(InputError):
            try:
                read()
            except BadRowsError as error:
                return dict(error.faults)
        return {}

    @cached_property
    def _point_may_group(self) -> bool:
        """Whether 1.500 may mean 1500, judging by the first rows of all columns."""
        if self.config.decimal:
            return False
        cells = [cell.strip() for row in self.preview for cell in row]
        marks = {possible_decimal_marks(cell) for cell in cells if _FRACTION.fullmatch(cell)}
        if "," in marks:
            return True
        # Semicolons go with decimal commas, and a workbook's text may come from any country.
        return self.sheet.separator in (";", None) and "." not in marks
