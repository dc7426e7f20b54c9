"""Parses a column of cells as numbers, whatever their decimal mark, thousands mark and unit.

A cell such as 1,500 has two readings. The scenario's `decimal` key or the column's other cells must settle
which is meant. If they do not, the cell is refused.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.readers.parsing.bad_rows import BadRowsError
from vnbench.scenario.readers.parsing.cells import is_empty, narrow
from vnbench.scenario.readers.parsing.cost_units import CURRENCY, parse_cost_unit, share_a_currency
from vnbench.units import ANGLE, COST, Dimension

_CELL = re.compile(
    rf"(?P<currency>{CURRENCY})?\s*"
    r"(?P<digits>[-+]?[.,]?\d(?:[\d.,]|[\s'’](?=\d{3}(?!\d)))*)"  # a space or ' may stand before 3 digits
    r"(?P<exponent>[eE][-+]?\d{1,3})?\s*"
    r"(?P<unit>.*)"
)
# What a number looks like under each decimal mark. India groups digits in twos, as in 12,34,567.
_WELL_FORMED = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_OTHER_MARK = {".": ",", ",": "."}
_SPACING = re.compile(r"[\s'’]")


class _Cell(NamedTuple):
    """A cell's parts. `marks` are the decimal marks under which its `digits` are a number."""

    digits: str
    exponent: str
    unit: str
    marks: str


class _MarkEvidence(NamedTuple):
    """The decimal marks that a column's cells prove: in any way, and by a thousands mark as in 1,234.5."""

    proved: set[str]
    proved_by_grouping: set[str]


@dataclass(frozen=True)
class NumberColumn:
    """A column of text cells, with all that is known of how its numbers are written.

    Attributes:
        cells: The trimmed text of each row.
        place: Names a row's cell in a message.
        dimension: What the numbers measure.
        unit: The unit that the heading states, for cells with none of their own.
        decimal: The decimal mark that the scenario states.
        point_may_group: Whether 1.500 may mean 1500 in this file.
        mixed_marks: Whether cells may differ in their mark, as where stored numbers stand beside text.
        rewrite: Turns a cell in some other notation into a number, and leaves other cells as they are.
    """

    cells: np.ndarray
    place: Callable[[int], str]
    dimension: Dimension
    unit: str
    decimal: str | None
    point_may_group: bool
    mixed_marks: bool
    rewrite: Callable[[str], str] | None = None

    def parse(self) -> Floats:
        """Return the numbers in the dimension's base unit, with NaN for an empty cell."""
        filled = ~is_empty(self.cells)
        values = np.full(len(self.cells), np.nan)
        at_once = self._parse_at_once(self.cells if filled.all() else self.cells[filled])
        values[filled] = self._parse_each(np.flatnonzero(filled)) if at_once is None else at_once
        not_finite = np.flatnonzero(filled & ~(np.abs(values) <= 1e30))
        if len(not_finite):
            raise self._bad_rows(not_finite.tolist(), "is no finite number", "Correct it, or empty the cell")
        return values

    def _parse_at_once(self, cells: np.ndarray) -> Floats | None:
        """Parse the column in NumPy, or return None if it has units, thousands marks or a doubtful cell."""
        commas, points, underscores = (np.strings.find(cells, mark) for mark in ",._")
        mark, mark_at = (",", commas) if (commas >= 0).any() else (".", points)
        if self.dimension.convert(Decimal(1), self.unit) != 1 or self.decimal == _OTHER_MARK[mark]:
            return None
        if (underscores >= 0).any():  # NumPy would read 1_0 as 10
            return None
        if mark == "," and (points >= 0).any():
            return None
        marked = mark_at >= 0
        if (mark == "," or self.point_may_group) and self.dimension != ANGLE and marked.any():
            # A thousands mark has three digits after it, and a sign and three at most before it.
            proves_decimal = (np.strings.str_len(cells) - mark_at != 4) | (mark_at > 4)
            if self.mixed_marks or not proves_decimal[marked].any():
                return None
        if mark == ",":
            cells = np.strings.replace(cells, ",", ".")
        try:
            with np.errstate(over="ignore"):
                return cells.astype(float)
        except ValueError:
            return None

    def _parse_each(self, rows: np.ndarray) -> list[float]:
        """Parse each distinct text once, at the first row that has it."""
        texts = self.cells[rows].tolist()
        first_row: dict[str, int] = {}
        for text, row in zip(texts, rows.tolist(), strict=True):
            first_row.setdefault(text, row)
        cells = {row: cell for text, row in first_row.items() if (cell := self._split(text))}
        if len(cells) < len(first_row):
            faulty = [
                row for text, row in zip(texts, rows.tolist(), strict=True) if first_row[text] not in cells
            ]
            raise self._bad_rows(
                faulty, f"is no {self.dimension.name}", f"Write it like {self.dimension.examples}"
            )
        self._check_one_currency(cells)
        evidence = self._gather_evidence(cells)
        values = {}
        for row, cell in cells.items():
            mark = self._decimal_mark(row, cell, evidence)
            digits = cell.digits.replace(_OTHER_MARK[mark], "").replace(",", ".")
            values[row] = self.dimension.convert(Decimal(digits + cell.exponent), cell.unit or self.unit)
        return [values[first_row[text]] for text in texts]

    def _split(self, text: str) -> _Cell | None:
        text = narrow(text).removeprefix("'")
        if self.rewrite:
            text = self.rewrite(text)
        match = _CELL.fullmatch(text) if len(text) < 100 else None
        if match and not (match["currency"] and match["unit"]):
            digits = _SPACING.sub("", match["digits"])
            unit = match["currency"] or match["unit"]
            marks = possible_decimal_marks(digits)
            if marks and self._factor(unit) is not None:
                return _Cell(digits, match["exponent"] or "", unit, marks)
        return None

    def _factor(self, unit: str) -> Decimal | None:
        if self.dimension == COST and re.fullmatch(CURRENCY, unit):
            return Decimal(1)
        return self.dimension.factor(unit)

    def _check_one_currency(self, cells: dict[int, _Cell]) -> None:
        if self.dimension != COST:
            return
        last_row = {cell.unit: row for row, cell in cells.items() if cell.unit}
        if not share_a_currency([parse_cost_unit(unit) for unit in last_row]):
            complaint = f"is in another currency than others ({', '.join(last_row)}). Convert to one"
            raise self._error(max(last_row.values()), complaint)

    def _gather_evidence(self, cells: dict[int, _Cell]) -> _MarkEvidence:
        """Collect the marks of the cells with only one reading, and refuse a column that has both."""
        first_row: dict[str, int] = {}
        by_grouping = set()
        for row, cell in cells.items():
            if len(cell.marks) == 1:
                first_row.setdefault(cell.marks, row)
                if _OTHER_MARK[cell.marks] in cell.digits:
                    by_grouping.add(cell.marks)
        if len(first_row) == 2 and not (self.mixed_marks or self.decimal):
            earlier, later = sorted(first_row.values())
            raise self._error(
                later, f"has another decimal mark than '{self.cells[earlier]}' above it. Use one mark"
            )
        return _MarkEvidence(set(first_row), by_grouping)

    def _decimal_mark(self, row: int, cell: _Cell, evidence: _MarkEvidence) -> str:
        """Choose a cell's decimal mark, or refuse the cell if nothing settles it."""
        if self.decimal and self.decimal not in cell.marks and not self.mixed_marks:
            raise self._error(row, f'does not fit decimal = "{self.decimal}". Correct the one or the other')
        if len(cell.marks) == 1 or not ("," in cell.digits or "." in cell.digits):
            return cell.marks[0]
        # The cell has one mark with three digits after it, as in 1,500.
        own = "," if "," in cell.digits else "."
        if self.dimension == ANGLE:  # no angle is in the thousands
            return own
        if self.decimal:
            return self.decimal
        if len(evidence.proved_by_grouping) == 1:
            return next(iter(evidence.proved_by_grouping))
        # Stored numbers always show a point, so they prove nothing about the text beside them.
        if evidence.proved == {own} and not (own == "." and self.mixed_marks):
            return own
        if own == "." and evidence.proved != {","} and not self.point_may_group:
            return own
        as_whole, as_fraction = cell.digits.replace(own, ""), float(cell.digits.replace(",", "."))
        raise self._error(
            row,
            f"could be {as_whole} or {as_fraction:g}. Write it without a thousands mark, or state the "
            'decimal mark beside `file`: decimal = "." or decimal = ","',
        )

    def _error(self, row: int, complaint: str) -> InputError:
        return InputError(f"{self.place(row)}: '{str(self.cells[row])[:80]}' {complaint}.")

    def _bad_rows(self, rows: list[int], complaint: str, remedy: str) -> BadRowsError:
        faults = {row: f"{self.place(row)}: '{str(self.cells[row])[:80]}' {complaint}" for row in rows}
        return BadRowsError.of(faults, remedy)


def rough_number(cell: str) -> tuple[float, str] | None:
    """Return a cell's likely value and its unit, or None if it is no number. This only judges a column."""
    match = _CELL.fullmatch(narrow(cell)) if len(cell) < 40 else None
    if not match or not re.fullmatch(r"\D{0,12}", match["unit"]):
        return None
    digits = _SPACING.sub("", match["digits"])
    marks = possible_decimal_marks(digits)
    if not marks:
        return None
    value = float(digits.replace(_OTHER_MARK[marks[0]], "").replace(",", ".") + (match["exponent"] or ""))
    return min(max(value, -1e30), 1e30), (match["currency"] or "") + match["unit"]


def readings(cell: str, with_unit: bool = False) -> list[Decimal]:
    """Return a cell's number under each decimal mark that fits it. `with_unit` passes over any unit."""
    match = _CELL.fullmatch(narrow(cell)) if len(cell) < 40 else None
    if not match or (not with_unit and (match["unit"] or match["currency"])):
        return []
    digits = _SPACING.sub("", match["digits"])
    return [
        Decimal(digits.replace(_OTHER_MARK[mark], "").replace(",", ".") + (match["exponent"] or ""))
        for mark in possible_decimal_marks(digits)
    ]


def possible_decimal_marks(digits: str) -> str:
    """Return the decimal marks under which these digits are a number: none, one or both."""
    return "".join(mark for mark, pattern in _WELL_FORMED.items() if pattern.fullmatch(digits))


def unambiguous_text(value: float) -> str:
    """Write a number from a workbook or JSON so that it has one reading: 1.234 becomes 1.2340."""
    if value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    text = repr(value)
    return text + "0" if len(possible_decimal_marks(text)) == 2 else text
