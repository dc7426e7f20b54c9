"""Opens a plan file as headings and rows, however a spreadsheet has saved it."""

import csv
import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.formats.choice import read_sheet
from vnbench.scenario.readers.formats.sheet import Row
from vnbench.scenario.readers.parsing.words import normalise
from vnbench.scenario.schema import STATION_COLUMNS, FileConfig

# The headings that `solve --out` writes, as `normalise` spells them.
POSITIONS = ("x", "y", "lon", "lat")
FIGURES = (
    *(*POSITIONS, *STATION_COLUMNS, "required", "group", "currency"),
    *("load", "utilisation", "trainlostifdropped", "testlostifdropped"),
)


class PlanTable(NamedTuple):
    """A plan file's name in messages, its headings, and its rows, each as wide as the headings.

    `first_rows` are the cells among which the header was looked for, so those above it too.
    """

    where: str
    headings: list[str]
    rows: list[Row]
    first_rows: list[Sequence[str]]


def read_plan_table(path: Path, where: str, id_headings: list[str]) -> PlanTable:
    """Read a table that has one of these normalised headings. A bare list of ids gets the heading `id`."""
    first_rows: list[Sequence[str]] = []

    def has_ids(cells: Sequence[str]) -> bool:
        return any(normalise(cell) in id_headings for cell in cells)

    def score(cells: Sequence[str]) -> int:
        """Prefer a row with a heading for ids. Any other scores too, so that a file needs no header."""
        first_rows.append(cells)
        cells = _split(cells[0]) if len(cells) == 1 else cells
        known = sum(normalise(cell) in (*id_headings, *FIGURES) for cell in cells)
        return 3 + known if has_ids(cells) else 2 * any(cells)

    with ExitStack() as cleanup:
        try:
            sheet = read_sheet(DataFile(path, FileConfig.model_construct(file=where), cleanup), score)
            headings, rows = sheet.headings, list(sheet.rows())
        except InputError as error:
            # A plan file has no keys beside it, so the remedies that name some do not apply.
            message = re.sub(r"(?<=\. )[^.]*beside `file`.*", "Save the plan alone as CSV.", str(error))
            raise InputError(message) from None
    if len(headings) == 1 and has_ids(_split(headings[0])):
        headings = _split(headings[0])
    if has_ids(headings):
        rows = [(number, _tidy(cells, len(headings))) for number, cells in rows]
        return PlanTable(sheet.where, headings, [row for row in rows if any(row[1])], first_rows)
    if rows and len(headings) > 1:
        raise InputError(
            f"{sheet.where}: no column gives station ids among: {sheet.list_headings()}. Head that one 'id'."
        )
    first = [(rows[0][0] - 1 if rows else 1, [cell]) for cell in headings if cell]
    return PlanTable(
        sheet.where, ["id"], first + [(number, [cells[0].strip()]) for number, cells in rows], []
    )


def _tidy(cells: list[str], width: int) -> list[str]:
    """Trim and pad a row. Where commas do not separate, a spreadsheet keeps a whole line in one cell."""
    if not any(cells[1:]) and len(_split(cells[0])) == width > 1:
        cells = _split(cells[0])
    return [cell.strip() for cell in (cells + [""] * width)[:width]]


def _split(line: str) -> list[str]:
    return next(csv.reader([" ".join(line[:100_000].splitlines())]), [])
