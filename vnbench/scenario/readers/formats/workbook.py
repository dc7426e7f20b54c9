"""Reads the table in an xlsx workbook."""

import re
import zipfile
import zlib
from bisect import bisect
from functools import partial
from xml.etree import ElementTree

from vnbench.errors import InputError, suggest
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.formats import workbook_xml
from vnbench.scenario.readers.formats.header import (
    PREVIEW_ROWS,
    Header,
    HeaderScore,
    find_header,
    find_optional_header,
    header_remarks,
    no_header_error,
)
from vnbench.scenario.readers.formats.sheet import Row, Sheet
from vnbench.scenario.readers.parsing.numbers import rough_number, unambiguous_text

# The opening tag of a cell that has contents, as in <c r="B7">.
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["'](?P<column>[A-Za-z]+)(?P<row>\d+)["'][^>]*(?<!/)>""")
_CONVINCING_SCORE = 3  # a sheet with this many known headings could be meant, even if another has more


def is_workbook(file: DataFile) -> bool:
    """Say whether the file is a zip archive, as every xlsx workbook is."""
    return file.first_bytes.startswith(b"PK\x03\x04")


def read_workbook(file: DataFile, score: HeaderScore) -> Sheet:
    """Read the sheet that the scenario names, or else the only one with a fitting header."""
    _check_size(file)
    sheets = _load_sheets(file)
    numbers = file.config.column_numbers
    find = partial(find_optional_header, numbers=numbers) if numbers else find_header
    headers = {title: find(rows[:PREVIEW_ROWS], score) for title, rows in sheets.items()}
    if not any(header.score for header in headers.values()):
        lines = [", ".join(row) for rows in sheets.values() for row in rows[:PREVIEW_ROWS] if any(row)]
        raise no_header_error(file.where, lines, numbers)
    title = _choose_sheet(headers, file.where)
    header = headers[title]
    below = enumerate(sheets[title][header.end :], header.end + 1)
    body = [(number, cells) for number, cells in below if "".join(cells).strip()]
    remarks = header_remarks(header, numbers)
    xml = _read_xml(file, title)
    _show_errors(body, xml)
    if filled := _fill_merged_cells(body, xml):
        remarks.append(f"each merged cell gives its value to all its rows ({filled:,} cells are filled so)")
    return Sheet(
        f"{file.where}, sheet '{title}'",
        header.headings + [""] * (max(map(len, sheets[title])) - len(header.headings)),
        lambda: iter(body),
        remarks=tuple(remarks),
        has_header=header.is_in_file,
    )


def _read_xml(file: DataFile, title: str) -> str:
    try:
        with zipfile.ZipFile(file.path) as archive:
            return workbook_xml.read_sheet_xml(archive, title)
    except (KeyError, ElementTree.ParseError) as error:
        raise _unreadable_error(file, error) from None


def _show_errors(body: list[Row], xml: str) -> None:
    """Write each failed formula's error into its cell, in the rows that hold anything else."""
    rows = dict(body)
    for row, column, error in workbook_xml.find_errors(xml):
        if (cells := rows.get(row + 1)) is not None:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = error


def _fill_merged_cells(body: list[Row], xml: str) -> int:
    """Copy each merged cell's value into its other cells, and count those. Text only goes downwards."""
    rows, numbers, filled = dict(body), [number for number, _ in body], 0
    for merged in workbook_xml.find_merged_cells(xml):
        top = rows.get(merged.rows.start + 1, [])
        columns = range(len(top))[merged.columns.start : merged.columns.stop]
        if not columns or not (value := top[columns[0]]):
            continue
        if columns[0] == 0 or not rough_number(value):
            columns = columns[:1]  # a remark or a subheading that runs across the table
        for number in numbers[bisect(numbers, merged.rows.start) : bisect(numbers, merged.rows.stop)]:
            for column in columns:
                filled += not rows[number][column]
                rows[number][column] = value
    return filled


def _choose_sheet(headers: dict[str, Header], where: str) -> str:
    enough = min(max(header.score for header in headers.values()), _CONVINCING_SCORE)
    title, *rivals = [title for title, header in headers.items() if header.score >= enough]
    if rivals:
        raise InputError(
            f"{where}: the sheets '{title}' and '{rivals[0]}' could both be meant. "
            f'Name one beside `file`, as in sheet = "{title}".'
        )
    return title


def _load_sheets(file: DataFile) -> dict[str, list[list[str]]]:
    """Return the cells of the named sheet, or of all sheets, by title."""
    calamine = import_geo_extra("python_calamine", file.where)
    name = file.config.sheet
    try:
        with file.path.open("rb") as stream:
            book = calamine.CalamineWorkbook.from_filelike(stream)
        if name is not None and name not in book.sheet_names:
            raise InputError(f"{file.where}: there is no sheet '{name}'. {suggest(name, book.sheet_names)}")
        titles = [name] if name else book.sheet_names
        sheets = {}
        for title in titles:
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            sheets[title] = [list(map(_as_text, row)) for row in rows]
        return sheets
    except calamine.CalamineError as error:
        raise _unreadable_error(file, error) from None


def _as_text(cell: object) -> str:
    return unambiguous_text(cell) if isinstance(cell, float) else str(cell)


def _check_size(file: DataFile) -> None:
    """Measure the rectangle around each sheet's cells first, because calamine fills all of it."""
    try:
        with zipfile.ZipFile(file.path) as archive:
            limits.WHOLE_BYTES.check(sum(member.file_size for member in archive.infolist()), file.where)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    f"{file.where}: this is a zip archive, and no xlsx workbook. Unpack it first."
                )
            cells = 0
            for member in archive.infolist():
                with archive.open(member) as stream:
                    cells += _cells_spanned(stream.read(member.file_size + 1))
            limits.SHEET_CELLS.check(cells, file.where)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _unreadable_error(file, error) from None


def _cells_spanned(xml: bytes) -> int:
    columns, last_row = set(), 0
    for cell in _CELL.finditer(xml):
        columns.add(cell["column"][:9].decode())
        last_row = max(last_row, int(cell["row"][:18]))
    return last_row * max(map(workbook_xml.column_number, columns), default=0)


def _unreadable_error(file: DataFile, cause: Exception) -> InputError:
    return InputError(f"{file.where}: cannot read this workbook: {cause}. Save it again, as xlsx.")
