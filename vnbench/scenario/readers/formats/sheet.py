"""What the reader of each table format gives: headings, and rows of text cells."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.dtypes import StringDType

Row = tuple[int, list[str]]  # the row's number as an editor shows it, and its cells
Batch = tuple[Sequence[int], Sequence[list[str]]]  # some rows' numbers, and their cells

ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Sheet:
    """A table as its file holds it, before any column has a meaning.

    Attributes:
        where: Its name in messages.
        headings: One for each column, and empty where a column has none.
        rows: Reads the rows below the header, anew at each call, so that a long file is never held whole.
        separator: What stands between cells, or None in a format that stores numbers as numbers.
        row_word: What messages call a row.
        roles: The columns whose role the format fixes, such as GeoJSON's geometry.
        crs: The projection that the file itself states.
        in_degrees: Whether its format holds geometries in degrees, unless a projection is stated.
        remarks: Notes for the user on how it was read.
        warnings: Those notes that every command shows.
        batches: Reads the rows many at a time, if the format can do that faster than `rows`.
        pick_rows: Reads only the rows with the given numbers, if the format can do that faster than `rows`.
        has_header: False if its headings are only the columns' numbers.
        malformed: Under `skip_bad_rows`, the fault of each row that `rows` could not split, by its number.
    """

    where: str
    headings: list[str]
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    row_word: str = "row"
    roles: dict[str, int] = field(default_factory=dict)
    crs: str | None = None
    in_degrees: bool = False
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    batches: Callable[[], Iterator[Batch]] | None = None
    pick_rows: Callable[[set[int]], Iterator[Row]] | None = None
    has_header: bool = True
    malformed: dict[int, str] = field(default_factory=dict)

    def read_columns(
        self, wanted: Iterable[int], only: np.ndarray | None = None
    ) -> tuple[np.ndarray, dict[int, np.ndarray]]:
        """Return each row's number, and the trimmed cells of the wanted columns. `only` selects rows."""
        numbers = [np.zeros(0, np.int64)]
        parts: dict[int, list[np.ndarray]] = {column: [np.zeros(0, StringDType())] for column in wanted}
        if only is not None:
            batches = in_batches(self._rows_numbered(set(only.tolist())))
        else:
            batches = self.batches() if self.batches else in_batches(self.rows())
        for row_numbers, rows in batches:
            numbers.append(np.fromiter(row_numbers, np.int64, len(rows)))
            for column, arrays in parts.items():
                arrays.append(np.array([cells[column].strip() for cells in rows], StringDType()))
        # Each column's parts are freed as soon as they are joined.
        columns = {column: np.concatenate(parts.pop(column)) for column in list(parts)}
        return np.concatenate(numbers), columns

    def read_records(self, numbers: Iterable[int]) -> list[dict[str, str]]:
        """Return the cells of some rows by heading, in the file's order.

        Columns with no heading are dropped, and a repeated heading gets its column's number.
        """
        columns: dict[str, int] = {}
        for column, heading in enumerate(self.headings):
            if heading and column not in self.roles.values():
                name = f"{heading} ({column + 1})" if heading in columns else heading
                columns[name] = column
        return [
            {name: cells[column].strip() for name, column in columns.items()}
            for _, cells in self._rows_numbered(set(numbers))
        ]

    def list_headings(self) -> str:
        """Return the first headings, for a message."""
        return ", ".join(heading for heading in self.headings[:30] if heading)

    def _rows_numbered(self, numbers: set[int]) -> Iterator[Row]:
        rows = self.pick_rows(numbers) if self.pick_rows else self.rows()
        for number, cells in rows:
            if number in numbers:
                yield number, cells + [""] * (len(self.headings) - len(cells))


def in_batches(rows: Iterator[Row]) -> Iterator[Batch]:
    """Gather rows into batches."""
    while batch := list(itertools.islice(rows, ROWS_AT_ONCE)):
        yield [number for number, _ in batch], [cells for _, cells in batch]
